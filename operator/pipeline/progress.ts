import { ships } from '../api/missions.ts';
import { digest } from '../lib/digest.ts';
import { hasMoved } from './guards.ts';
import { claimKey } from './issue-state.ts';
import { progressComment } from './publications/progress-comment.ts';
import { withStatusSection } from './publications/status-section.ts';
import { reviewsNotFollowed } from './publications/unproven-comments.ts';
import { assigned, isPublished, type Progress, publishIfAllowed, request, type Situation } from './situation.ts';

const progressPrefix = 'progress:';

export const progressKey = (body: string): string => `${progressPrefix}${digest(body, 12)}`;

/** The issue's one progress comment. */
export function reportProgress(situation: Situation): Progress {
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

/** Keeps the issue and the pull request up to date. Nothing waits for these writes. */
export function publishStatus(situation: Situation): void {
  const { expedition, status, observed } = situation;
  const { repo, forge } = observed;
  // Only what will stay true for a while: every edit costs write quota.
  const resting = status.phase !== 'Running' || status.conditions?.some(({ reason }) => reason === 'StepRunning');
  if (!repo || repo.spec.suspend || hasMoved(status, repo.spec) || !resting || status.phase === 'Suspended') return;
  if (!status.finishedAt) reportProgress(situation);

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
    if (!status.finishedAt) publishIfAllowed(situation, attach, 'attach the pull request to the issue');
  }
  for (const { author } of (forge.feedback?.ok && !status.finishedAt && forge.feedback.value.unproven) || []) {
    const notice = { key: `unproven:${digest(author, 12)}`, number, body: reviewsNotFollowed(author, number) };
    publishIfAllowed(situation, { type: 'comment', ...notice }, 'say how a reviewer can be trusted');
  }
  const body = withStatusSection(pullRequest.body, expedition.metadata.uid, status);
  // The Close stage makes the last edit itself.
  if (body !== pullRequest.body && status.stage !== 'Close')
    request(situation, { type: 'setPullRequestBody', key: `body:${digest(body, 12)}`, number, body });
}
