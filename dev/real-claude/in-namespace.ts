import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startGateway } from '../../agent-image/gateway/server.ts';
import { claudeSession } from '../../agent-image/runner/agent/claude-session.ts';
import { runStep } from '../../agent-image/runner/step.ts';
import { directoriesUnder } from '../../agent-image/runner/test-directories.ts';
import { startModel } from '../stand-ins/model/server.ts';

// The scripted model, a gateway and the runner, for run-step.ts. It prints what came of the step.
const [root = '', modelId = ''] = process.argv.slice(2);
const apiKey = 'sk-dummy-0123456789abcdef';
const model = await startModel({ apiKey });
const [configPath, receiptPath] = [join(root, 'gateway.json'), join(root, 'receipt')];
const price = { input: 1, output: 5, cacheRead: 0.1, cacheWrite: 1.25 };
const models = [{ id: modelId, baseUrl: model.url, credential: { kind: 'ANTHROPIC_API_KEY', value: apiKey }, price }];
await writeFile(configPath, JSON.stringify({ version: 1, models, allowance: { costUSD: 1 }, network: {} }));
const gateway = await startGateway({ port: 0, configPath, stateDirectory: root, receiptPath, writeLog: () => {} });

const report = await runStep({
  ...directoriesUnder(root),
  gatewayUrl: gateway.url,
  remoteUrl: `file://${root}/remote`,
  env: process.env,
  session: claudeSession({ gatewayUrl: gateway.url }),
  ready: async () => {},
  signal: AbortSignal.timeout(100_000),
  writeLine: () => {},
});
await gateway.close();
const receipt: unknown = JSON.parse(await readFile(receiptPath, 'utf8'));
process.stdout.write(JSON.stringify({ report, receipt, requests: await model.requests() }), () => process.exit());
