import type { ExpeditionStatus } from '../api/expedition-status.ts';
import { ships } from '../api/missions.ts';
import type { Reason } from '../api/reasons.ts';
import { digest } from '../lib/digest.ts';
import { findCondition } from '../lib/kube/conditions.ts';
import { claimKey } from './issue-state.ts';
import { developerText, isStalled } from './publications/developer-text.ts';
import { sameChange } from './same-change.ts';
import { assigned, isPublished, type Progress, publishIfAllowed, type Situation } from './situation.ts';
import { runOf } from './step-history.ts';

/** Of each kind, for one Expedition. */
export const maxNotices = 10;

const requests: Partial<Record<Reason, string>> = {
  AwaitingApproval: 'approval',
  ProtectedPath: 'approval',
  AwaitingMerge: 'merge',
};

/** The stage has said these in a comment of its own. */
const saidAlready: Reason[] = ['UnprovenObjection', 'HeldInReview', 'AskedToWait', 'PointDeclined'];

interface Occasion {
  kind: 'request' | 'stall';
  cause: string;
}

function occasionOf(status: ExpeditionStatus, now: number): Occasion | undefined {
  const reason = findCondition(status.conditions, 'Succeeded')?.reason as Reason;
  const isSnoozed = !status.finishedAt && now < Date.parse(status.snoozedUntil ?? '');
  if (isSnoozed || saidAlready.includes(reason)) return undefined;
  // Whoever asked for a retry is to hear if it ends the same way.
  if (isStalled(status) || reason === 'BranchTakenOver') return { kind: 'stall', cause: `${reason}/${runOf(status)}` };
  const cause = requests[reason];
  return cause ? { kind: 'request', cause } : undefined;
}

function placeOf(situation: Situation) {
  const { status, observed } = situation;
  if (status.pullRequest && ships(assigned(situation)))
    return { type: 'comment', number: status.pullRequest.number } as const;
  const mayWrite = !observed.repo?.spec.tracker.readOnly && isPublished(situation, claimKey(status));
  return status.issue && mayWrite ? ({ type: 'commentOnIssue', id: status.issue.id } as const) : undefined;
}

/** An edit notifies nobody. So a stall, or a request to approve or merge, gets a comment: one for each cause and change. */
export function notifyOnce(situation: Situation): Progress {
  const { expedition, status, now } = situation;
  const occasion = occasionOf(status, now);
  const place = placeOf(situation);
  if (!occasion || !place || expedition.spec.dryRun) return { done: true };

  const prefix = `${occasion.kind}-notice:`;
  const keyOf = (sha = '') => `${prefix}${digest(`${occasion.cause}/${sha}`, 12)}`;
  const commits = sameChange(status);
  const key = keyOf(commits.at(-1));
  const count = status.published?.filter((entry) => entry.key.startsWith(prefix)).length ?? 0;
  if (count >= maxNotices || commits.some((sha) => isPublished(situation, keyOf(sha)))) return { done: true };

  const where = place.type === 'comment' ? "the pull request's description" : "the Expedition's first comment";
  const last = count === maxNotices - 1 ? `\n\nThis is the last comment of its kind. From here on, see ${where}.` : '';
  const body = `Expedition \`${expedition.metadata.name}\` needs a person.\n\n${developerText(status)}${last}`;
  return publishIfAllowed(situation, { ...place, key, body }, 'say that a person is needed');
}
