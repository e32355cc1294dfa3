import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import type { ChecksState } from '../../api/internal/checks.ts';
import type { Reason } from '../../api/reasons.ts';
import type { CheckSummary } from '../checks.ts';

/** Each is a stall only after a while, and a check that runs again starts that while anew. */
const waitsForCi: Reason[] = [
  'ChecksPending',
  'ChecksRerunning',
  'ChecksMissing',
  'ChecksInconclusive',
  'BaseBranchRed',
];

export function noteRecheck(
  state: ChecksState,
  { pending, passed, failed, inconclusive, skipped }: CheckSummary,
): void {
  if (pending.length > 0 && state.progress) state.progress = 'rechecked';
  if (pending.length === 0 && [passed, failed, inconclusive, skipped].flat().length > 0) state.progress ??= 'ended';
}

/**
 * An edit of the pull request's text starts any workflow that listens for edits, such as a check of the title. To say so
 * in that text would start it again, for ever.
 */
export const isRecheck = ({ internal, pullRequest }: ExpeditionStatus, reason: Reason): boolean =>
  internal?.checks?.progress === 'rechecked' &&
  internal.checks.head === pullRequest?.headSha &&
  waitsForCi.includes(reason);
