import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lfsUrlOf } from '../../../protocol/lfs.ts';
import { type Environment, findProgram } from '../../processes.ts';
import type { Workspace } from '../../workspace.ts';
import { configVariables } from '../config-variables.ts';

export const hasLfs = (env: Environment): boolean => findProgram('git-lfs', env) !== undefined;

/** Left alone, the filter would install hooks of its own, in a folder that may be tracked. */
const lfs = 'git -c core.hooksPath=/dev/null lfs';

/** With `skipDownloadErrors` a missing object stops no checkout or merge. The runner names what is still a pointer. */
const filterSettings = `[filter "lfs"]
clean = ${lfs} clean -- %f
smudge = ${lfs} smudge -- %f
process = ${lfs} filter-process
required = true
[lfs]
storage = lfs
skipDownloadErrors = true
allowIncompletePush = false
locksVerify = false
[lfs "transfer"]
maxRetries = 3
`;

function serverSettings(remoteUrl: string): string {
  const url = JSON.stringify(lfsUrlOf(remoteUrl));
  return `[lfs]\nurl = ${url}\npushUrl = ${url}\n[lfs ${url}]\naccess = none\nlocksVerify = false\n`;
}

/**
 * Gives every repository in the workspace the LFS filter, and the step's clones the gateway as their server. Variables
 * win over .lfsconfig and over every file of git's. Git starts the filter only for a file under an LFS pattern.
 */
export function withLfs(
  env: Environment,
  { repository, freshCheckout }: Workspace,
  { temporary, remoteUrl }: { temporary: string; remoteUrl: string },
): Environment {
  if (!hasLfs(env)) return env;
  const write = (name: string, text: string) => {
    const file = join(temporary, 'expedition-git', name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    return file;
  };
  const include = (directory: string, file: string): [string, string] => [`includeIf.gitdir:${directory}.path`, file];
  const server = write('lfs-server', serverSettings(remoteUrl));
  const clones = [repository, freshCheckout].flatMap((clone) => [join(clone, '.git'), join(clone, '.git/worktrees/')]);
  return {
    ...env,
    ...configVariables(env, [
      include(`${dirname(repository)}/`, write('lfs-filter', filterSettings)),
      ...clones.map((directory) => include(directory, server)),
    ]),
  };
}
