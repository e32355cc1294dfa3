import { existsSync } from 'node:fs';
import { mayWorkLater } from '../../../protocol/lfs.ts';
import type { StepContext } from '../../context.ts';
import { StepFailure } from '../../failure.ts';
import { remoteRef } from '../clone.ts';
import type { Git } from '../git.ts';
import { unpushedCommits } from '../rewrites.ts';
import { hasLfs } from './environment.ts';
import { warnOfOlderFiles } from './older-files.ts';
import { namesOtherServer } from './other-server.ts';
import { lfsEntries, lfsFolder, lfsProblem, namesOf, objectFile, usesLfs } from './repository.ts';
import { isRaw, keyOf, writtenFiles } from './written-files.ts';

const idsAtOnce = 1000;
const brokenConnection = /dial tcp|i\/o timeout|connection reset|broken pipe|\bEOF\b/;

/** Does what git-lfs's pre-push hook would, so that no pointer reaches the forge before its object. */
export async function uploadLfsObjects(git: Git, context: StepContext): Promise<void> {
  const { brief, env, log } = context;
  const base = remoteRef(brief.baseBranch);
  if (!hasLfs(env) || !(await usesLfs(git, 'HEAD', base))) return;
  const push = async (...args: string[]) => {
    const problem = await lfsProblem(git, 'push', ...args);
    if (!problem) return;
    const cause = problem.includes(mayWorkLater) || brokenConnection.test(problem) ? 'PushFailed' : 'PushRefused';
    throw new StepFailure(cause, `Could not upload to Git LFS, so ${brief.branch} was not pushed. ${problem}`);
  };
  const unpushed = await writtenFiles(git, (await unpushedCommits(git)).all);
  if (unpushed.some(({ pointer }) => pointer)) {
    await push('origin', 'HEAD');
    if (await namesOtherServer(git, brief.submodules))
      log.warn("LFS objects went to this repository's own server, but .lfsconfig names another. Copy them there.");
  }
  await warnOfOlderFiles(git, log, base);
  const missed = await checkEarlierPushes(git, context, base);
  for (let at = 0; at < missed.length; at += idsAtOnce)
    await push('--object-id', 'origin', ...missed.slice(at, at + idsAtOnce));
}

/**
 * An agent that brings LFS into a repository can push by itself, and the branch may be older than its patterns. Warns of
 * the files that went up raw, and returns the objects that may not have gone up at all.
 */
async function checkEarlierPushes(git: Git, { brief, log }: StepContext, base: string): Promise<string[]> {
  const commits = await git.run('rev-list', '--ignore-missing', remoteRef(brief.branch), '--not', base, '--');
  if (!commits) return [];
  const files = await writtenFiles(git, commits.split('\n'));
  const present = new Set((await lfsEntries(git)).map(keyOf));
  const raw = files.filter((file) => isRaw(file) && present.has(keyOf(file)));
  if (raw.length > 0)
    log.warn(`These files belong in Git LFS, but an earlier push put them into git itself: ${namesOf(raw)}.`);
  const folder = await lfsFolder(git);
  return [
    ...new Set(files.flatMap(({ pointer }) => (pointer && existsSync(objectFile(folder, pointer)) ? pointer.oid : []))),
  ];
}
