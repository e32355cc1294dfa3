import { Refusal } from '../kit/server.ts';
import { canWrite, type Pull, ruleFor } from './model.ts';
import { afterPush } from './pulls.ts';
import type { Act } from './world.ts';

/** Merges the base into the pull request's branch, whatever its head is by now. */
export async function updateBranch(act: Act, { state, pull }: Pull): Promise<void> {
  const { repository, actor } = act;
  const { headRepository, branch, headSha, baseBranch, baseSha } = pull;
  const { git } = headRepository;
  if (state === 'closed') throw new Refusal(422, '');
  if (!canWrite(headRepository, actor) || ruleFor(headRepository, branch)) throw new Refusal(403, '');
  if ((await repository.git.mergeBase(baseSha, headSha)) === baseSha) throw new Refusal(500, '');
  if (headRepository !== repository) await git.fetch(repository.git.directory, baseSha);
  const tree = await git.mergedTree(baseSha, headSha);
  if (!tree) throw new Refusal(409, 'merge failed because of conflict');
  const message = `Merge branch '${baseBranch}' into ${branch}`;
  const merge = await git.commitTree(tree, [headSha, baseSha], actor, message);
  // A review turns stale only when the diff changes, which it does if the base changed one of the same files.
  const [ours, theirs] = await Promise.all([git.changes(baseSha, headSha), git.changes(headSha, baseSha)]);
  if (!ours.some(({ path }) => theirs.some((it) => it.path === path))) {
    for (const review of pull.reviews) if ((review.freshAt ?? review.sha) === headSha) review.freshAt = merge;
  }
  git.setRef(`refs/heads/${branch}`, merge);
  await afterPush({ ...act, repository: headRepository });
}
