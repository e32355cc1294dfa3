import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { StepContext } from '../context.ts';
import type { McpServer } from '../toolkit.ts';

const config = {
  browser: {
    browserName: 'chromium',
    isolated: true,
    launchOptions: {
      executablePath: '/usr/bin/chromium',
      headless: true,
      // Chromium's own sandbox needs user namespaces, which a restricted pod lacks. The pod is the sandbox.
      chromiumSandbox: false,
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-domain-reliability',
        '--no-pings',
      ],
    },
  },
  // Pods are often short of CPU, and a slow click must not look like a bug.
  timeouts: { action: 30_000 },
};

/** The Playwright MCP server, if the image has it. Its tools are named `mcp__browser__*`. */
export async function browserServer({
  brief,
  directories,
  workspace,
  log,
}: StepContext): Promise<McpServer | undefined> {
  const program = join(directories.browser, 'node_modules/@playwright/mcp/cli.js');
  if (!existsSync(program)) {
    const image = brief.environment?.image;
    const isReplaced = brief.custom?.mcpServers.some(({ name }) => name === 'browser');
    if (image && !isReplaced) log.warn(`The agent uses the app with curl, because ${image} has no browser.`);
    return undefined;
  }
  const configFile = join(directories.temporary, 'browser.json');
  await writeFile(configFile, JSON.stringify(config));
  await mkdir(workspace.screenshots, { recursive: true });
  // A screenshot that the agent names goes to the server's working directory, and any other to --output-dir.
  const flags = ['--config', configFile, '--ignore-roots', '--output-dir', workspace.screenshots];
  return { name: 'browser', command: 'env', args: ['-C', workspace.screenshots, process.execPath, program, ...flags] };
}
