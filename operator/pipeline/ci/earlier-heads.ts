import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import { type EarlierHeads, mergeCandidate, type ReadScope } from '../reads.ts';

/** Asked once for each head. The forge is the witness, since the operator may have been away while CI ran. */
export function earlierHeads(scope: ReadScope): EarlierHeads | undefined {
  const pullRequest = mergeCandidate(scope);
  const { status } = scope.expedition;
  const since = status.internal?.checks?.head;
  if (!pullRequest || pullRequest.headSha === since) return undefined;

  const { headSha: head, baseBranch } = pullRequest;
  const { starts, isWhole } = ownPushes(status, head, since);
  const known = [...new Set([...starts, status.pullRequest?.headSha, since])].flatMap((sha) =>
    sha && sha !== head ? [sha] : [],
  );
  const hasGaps = !isWhole || status.internal?.checks?.overtaken;
  return { known, ...(hasGaps && { unseen: { baseBranch, head, since } }) };
}

/** The commits that our steps began on, and whether their pushes alone lead from `since` to `head`. */
function ownPushes({ steps = [] }: ExpeditionStatus, head: string, since: string | undefined) {
  const starts: (string | undefined)[] = [];
  let sha: string | undefined = head;
  for (const { pushedSha, startSha } of steps.toReversed()) {
    if (sha === since) break;
    if (!pushedSha || pushedSha !== sha) continue;
    sha = startSha;
    starts.push(sha);
  }
  return { starts, isWhole: sha === since };
}
