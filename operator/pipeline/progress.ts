import { ships } from '../api/missions.ts';
import { digest } from '../lib/digest.ts';
import { isConditionTrue } from '../lib/kube/conditions.ts';
import { hasMoved } from './guards.ts';
import { claimKey } from './issue-state.ts';
import { notifyOnce } from './notices.ts';
import { isFleeting } from './publications/developer-text.ts';
import { progressComment } from './publications/progress-comment.ts';
import { statusSection, withStatusSection } from './publications/status-section.ts';
import { reviewsNotFollowed } from './publications/unproven-comments.ts';
import { isListed } from './remarks/collect.ts';
import { assigned, isPublished, type Progress, publishIfAllowed, request, type Situation } from './situation.ts';
import { runOf } from './step-history.ts';

const progressPrefix = 'progress:';
const sectionPrefix = 'section:';

export const progressKey = (body: string): string => `${progressPrefix}${digest(body, 12)}`;

/** The issue's one progress comment. */
function reportProgress(situation: Situation): Progress {
  const { expedition, status, observed } = situation;
  if (!status.issue || observed.repo?.spec.tracker.readOnly || !isPublished(situation, claimKey(status)))
    return { done: true };
  const body = progressComment({ metadata: expedition.metadata, status });
  const key = progressKey(body);
  // Only the latest text counts as published, so that it can go back to an earlier one.
  status.published = status.published?.filter((entry) => entry.key === key || !entry.key.startsWith(progressPrefix));
  return publishIfAllowed(
    situation,
    { type: 'reportProgress', key, id: status.issue.id, body },
    'comment on the issue',
  );
}

/** For an Expedition that has ended or is suspended, whose pull request is no longer read. */
function showLastStatus(situation: Situation): Progress {
  const { status } = situation;
  if (!status.pullRequest || !ships(assigned(situation))) return { done: true };
  const section = statusSection(status);
  // The generation tells one suspension from the next.
  const key = `${sectionPrefix}${digest(`${situation.expedition.metadata.generation}/${runOf(status)}/${section}`, 12)}`;
  status.published &&= status.published.filter((entry) => entry.key === key || !entry.key.startsWith(sectionPrefix));
  const action = { type: 'setStatusSection', key, number: status.pullRequest.number, section } as const;
  return publishIfAllowed(situation, action, "update the pull request's status section");
}

/** Once only: the progress comment may be a later Expedition's by the time that this one is looked at again. */
export function tellEnd(situation: Situation): Progress {
  const { status } = situation;
  // The Close stage has made the pull request's last edit.
  if (status.phase === 'Succeeded') return reportProgress(situation);
  if (!status.internal?.telling?.endUntold) return { done: true };
  const writes = [reportProgress(situation), showLastStatus(situation), notifyOnce(situation)];
  const unfinished = writes.find(({ done }) => !done);
  if (!unfinished) delete status.internal.telling;
  return unfinished ?? { done: true };
}

/** Keeps the issue and the pull request up to date. Nothing waits for these writes. */
export function publishStatus(situation: Situation): void {
  const { expedition, status, observed } = situation;
  const { repo, forge } = observed;
  // Only what will stay true for a while: every edit costs write quota.
  if (!repo || repo.spec.suspend || hasMoved(status, repo.spec) || status.finishedAt || isFleeting(status)) return;
  reportProgress(situation);
  if (!isConditionTrue(repo.status.conditions, 'Ready')) return;
  if (status.phase === 'Suspended') showLastStatus(situation);
  else notifyOnce(situation);

  const pullRequest = forge.pullRequest?.ok ? forge.pullRequest.value : undefined;
  if (!pullRequest || !status.pullRequest || !ships(assigned(situation))) return;
  const { number, url, title, state } = pullRequest;
  if (status.issue && state === 'open' && !repo.spec.tracker.readOnly) {
    const attach = {
      type: 'attachPullRequest',
      key: 'attach',
      id: status.issue.id,
      pullRequest: { url, title },
    } as const;
    publishIfAllowed(situation, attach, 'attach the pull request to the issue');
  }
  for (const { author } of (forge.feedback?.ok && forge.feedback.value.unproven) || []) {
    if (isListed(repo.spec.review.bots, author)) continue;
    const notice = { key: `unproven:${digest(author, 12)}`, number, body: reviewsNotFollowed(author, number) };
    publishIfAllowed(situation, { type: 'comment', ...notice }, 'say how a reviewer can be trusted');
  }
  const body = withStatusSection(pullRequest.body, expedition.metadata.uid, status);
  // The Close stage makes the last edit itself.
  if (body !== pullRequest.body && status.stage !== 'Close')
    request(situation, { type: 'setPullRequestBody', key: `body:${digest(body, 12)}`, number, body });
}
