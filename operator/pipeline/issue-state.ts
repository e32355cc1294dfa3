import * as z from 'zod';
import type { ExpeditionStatus } from '../api/expedition-status.ts';
import { annotations } from '../api/group.ts';
import { designReviewLabel, ships } from '../api/missions.ts';
import type { Why } from '../api/reasons.ts';
import { addressOf } from '../api/repository-url.ts';
import { hasName } from '../lib/text/case.ts';
import { parseJson } from '../lib/text/json.ts';
import { holdInTitle, holdLabelOn, holdLabelOnPullRequest } from './hold-labels.ts';
import { pullRequestFinder } from './mentions.ts';
import { answerOf } from './reads.ts';
import { assigned, type Situation, type StageSituation } from './situation.ts';
import { awaitReading, end, type Halt, retryHint, type Wait, wait } from './stage-result.ts';
import { runOf } from './step-history.ts';

const labelList = z.array(z.string());

/** A merge closes the issue too. While the pull request cannot be read, that may be what happened. */
function mayBeMerged({ observed: { forge }, status }: Situation): boolean {
  if (!forge.pullRequest) return status.pullRequest !== undefined;
  return !forge.pullRequest.ok || forge.pullRequest.value?.state === 'merged';
}

/** Why the work is no longer wanted. A tracker that does not answer is no such reason. */
export function withdrawal(situation: Situation): Why<'IssueClosed' | 'IssueWithdrawn'> | undefined {
  const { expedition, status, observed } = situation;
  const reading = observed.forge.issue;
  if (!status.branch || !status.issue || !reading?.ok || mayBeMerged(situation)) return undefined;
  const { reference } = status.issue;
  if (reading.value?.state !== 'open') return { reason: 'IssueClosed', message: `Issue ${reference} was closed.` };
  const { labels } = reading.value;
  const needed = parseJson(labelList, expedition.metadata.annotations?.[annotations.whileLabelled]);
  // Design review takes its own label off.
  const removed = needed?.find((label) => !hasName([...labels, designReviewLabel], label));
  return removed
    ? { reason: 'IssueWithdrawn', message: `The label ${removed} was taken off ${reference}.` }
    : undefined;
}

export function hold(situation: Situation): Wait | undefined {
  const { hold: held, forge } = situation.observed;
  if (forge.pullRequest?.ok && forge.pullRequest.value?.state !== 'open') return undefined;
  if (held) return wait(held.reason, held.message);
  const label = forge.issue?.ok ? holdLabelOn(forge.issue.value?.labels ?? []) : undefined;
  if (label) return wait('OnHold', `The issue has the label ${label}. Take it off to go on.`);
  // A review may well be wanted of something that is not to be merged.
  const pullRequest = ships(assigned(situation)) ? answerOf(forge.pullRequest) : undefined;
  const ownLabel = holdLabelOnPullRequest(pullRequest?.labels ?? []);
  if (ownLabel) return wait('OnHold', `The pull request has the label ${ownLabel}. Take it off to go on.`);
  const word = holdInTitle(pullRequest?.title ?? '');
  return word ? wait('OnHold', `The pull request's title says "${word}". Take that out to go on.`) : undefined;
}

/** Someone else's open pull request for the same issue. Asked before any work, and again before ours is opened. */
export function competingPullRequest({ status, observed, repo, now }: StageSituation): Halt | undefined {
  if (!status.issue) return undefined;
  const reading = observed.forge.openPullRequests;
  if (!reading?.ok) return awaitReading(reading, 'the open pull requests', now);
  const others = reading.value.filter(({ branch, fromFork }) => fromFork || branch !== status.branch);
  const found = pullRequestFinder(others, addressOf(repo.url).path)(status.issue);
  if (!found) return undefined;
  const ours = status.steps?.length ? ` Ours is on the branch ${status.branch}.` : '';
  const message = `${found.author} has opened ${found.url} for ${status.issue.reference}.${ours} If that is closed, ${retryHint}.`;
  return end('Skipped', 'RivalPullRequest', message);
}

export const claimKey = (status: ExpeditionStatus): string => `claim:${runOf(status)}`;
