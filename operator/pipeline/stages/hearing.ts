import { milliseconds, timestamp } from '../../api/duration.ts';
import { listed } from '../../lib/text/wording.ts';
import type { Feedback } from '../../ports/feedback.ts';
import { textDigest } from '../assignment.ts';
import { answerOf, mergeCandidate, type Reads } from '../reads.ts';
import { isListed, teamRemarks, unlistedBots } from '../remarks/collect.ts';
import { type Noted, noteRemarks, remarksState, updateRemarksState } from '../remarks/ledger.ts';
import { warn } from '../situation.ts';
import { awaitReading, type Wait, wait } from '../stage-result.ts';
import type { GateSituation } from './gate.ts';

export const hearingReads: Reads = {
  feedback: mergeCandidate,
  issueRemarks: (scope) => (mergeCandidate(scope) ? answerOf(scope.known.issue) : undefined),
};

/** What has been said by now. */
export interface Hearing {
  type: 'heard';
  feedback: Feedback;
  /** The team's, oldest first. */
  remarks: Noted[];
  /** The operator's own comments and reviews, on the pull request and the issue. */
  ours: Feedback['remarks'];
}

const maxBotsNamed = 10;

/** Takes note of all that the team has said. Where one place cannot be read, nothing is known. */
export function hear(situation: GateSituation): Hearing | Wait {
  const { observed, status, repo, pullRequest, now } = situation;
  const { feedback, issue, issueRemarks } = observed.forge;
  if (!feedback?.ok) return awaitReading(feedback, 'the reviews', now);
  if (status.issue && !issue?.ok) return awaitReading(issue, 'the issue', now);
  if (status.issue && !issueRemarks?.ok) return awaitReading(issueRemarks, "the issue's comments", now);

  const { bots } = repo.review;
  const onIssue = answerOf(issueRemarks);
  const said = teamRemarks({
    status,
    records: observed.records,
    bots,
    feedback: feedback.value,
    labels: pullRequest.labels,
    issue: onIssue,
  });
  const remarks = noteRemarks(situation, said, feedback.value);
  const edited = onIssue?.isVouched ? textDigest(onIssue.text) : undefined;
  updateRemarksState(status, {
    unlistedBots: unlistedBots(feedback.value, bots).slice(0, maxBotsNamed),
    vouchedText: edited === status.issue?.vouchedText ? undefined : edited,
  });
  for (const bot of remarksState(status).unlistedBots ?? [])
    warn(situation, `The bot ${bot} has commented, and is not acted on. To change that, list it in review.bots.`);
  const ours = [...feedback.value.remarks, ...(onIssue?.comments ?? [])].filter(({ own }) => own);
  return { type: 'heard', feedback: feedback.value, remarks, ours };
}

/** A bot may be out of credit or switched off, so its review is awaited only for a while. */
export function awaitBots(situation: GateSituation): Wait | undefined {
  const { status, repo, pullRequest, now } = situation;
  const asked = pullRequest.requestedReviewers.filter((login) => isListed(repo.review.bots, login));
  const earlier = remarksState(status).botsAwaited;
  const awaited = earlier?.sha === pullRequest.headSha ? earlier : { sha: pullRequest.headSha, since: timestamp(now) };
  updateRemarksState(status, { botsAwaited: asked.length > 0 ? awaited : undefined });
  if (asked.length === 0) return undefined;
  const until = Date.parse(awaited.since) + milliseconds(repo.review.botTimeout);
  if (now < until) {
    const message = `Waiting for the review that ${listed(asked)} was asked for, until ${timestamp(until)} at the latest.`;
    return wait('AwaitingBot', message, { until });
  }
  warn(situation, `${listed(asked)} gave no review within ${repo.review.botTimeout}, and was not awaited any longer.`);
  return undefined;
}
