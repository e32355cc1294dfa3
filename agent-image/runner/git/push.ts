import { runnerPushHeader } from '../../protocol/pod-layout.ts';
import type { Git } from './git.ts';

export interface PushProblem {
  /** Moved: the remote has commits that we lack. Refused: policy said no. Failed: it may work another time. */
  kind: 'Moved' | 'Refused' | 'Failed';
  detail: string;
}

export async function pushHead(git: Git, remoteUrl: string, branch: string): Promise<PushProblem | undefined> {
  const { ok, stdout, stderr } = await git.attempt([
    '-c',
    `http.${remoteUrl}.extraHeader=${runnerPushHeader}: 1`,
    'push',
    '--porcelain',
    '--no-follow-tags',
    '--recurse-submodules=no',
    remoteUrl,
    `HEAD:refs/heads/${branch}`,
  ]);
  if (ok) return undefined;
  const detail = `${stdout}\n${stderr}`.replace(/^(hint:.*|To .*|Done)?\n/gm, '').trim();
  return { kind: classifyPushError(detail), detail };
}

export function classifyPushError(output: string): PushProblem['kind'] {
  if (/\[rejected\]|cannot lock ref|failed to update ref|incorrect old value/.test(output)) return 'Moved';
  if (/unpacker error|internal server error/i.test(output)) return 'Failed';
  return /\[remote rejected\]|(returned error:|HTTP) (403|413)/.test(output) ? 'Refused' : 'Failed';
}
