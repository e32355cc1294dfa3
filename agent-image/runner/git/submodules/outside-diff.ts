import type { Brief } from '../../../protocol/brief.ts';
import { matchesRepository } from '../../../protocol/dependencies.ts';
import type { Source } from '../forge-addresses.ts';
import type { Git } from '../git.ts';
import { gitlinksOf } from './declared.ts';

/**
 * A branch could link to a commit that it has pushed itself, and so give its judge files that no diff shows. Only the
 * commits of its own repository that the base branch links to are known not to be such.
 */
export async function bypassesDiff(
  git: Git,
  { task, submodules, baseBranch }: Brief,
  { source, commit }: { source: Source; commit: string },
): Promise<boolean> {
  const isJudged = 'commit' in task && task.commit !== undefined;
  if (!isJudged || !submodules || source.kind !== 'allowed' || !matchesRepository([submodules.name], source.name))
    return false;
  return ![...(await gitlinksOf(git, `refs/remotes/origin/${baseBranch}`)).values()].includes(commit);
}
