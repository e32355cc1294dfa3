import { milliseconds } from '../../api/duration.ts';
import type { Step } from '../../api/expedition-status.ts';
import type { Point } from '../../api/state/step.ts';
import { digest } from '../../lib/digest.ts';
import { listed, plural, short } from '../../lib/text/wording.ts';
import type { Feedback } from '../../ports/feedback.ts';
import type { CommitStatus } from '../../ports/forge.ts';
import { reviewStatusName } from '../checks.ts';
import { isStagnant, maxPointsPerRound, mostSevereFirst, pointsOfPeople } from '../points.ts';
import { verdictComment } from '../publications/review-comments.ts';
import { howItEnds } from '../publications/unproven-comments.ts';
import { mergeCandidate, type Reads } from '../reads.ts';
import { acknowledge, pendingRequest } from '../requests.ts';
import { holdAmong, howToLift, isOnlyHoldCommand } from '../review-holds.ts';
import { publishIfAllowed, warn } from '../situation.ts';
import {
  awaitAction,
  awaitReading,
  busy,
  bypass,
  escalate,
  pass,
  retryHint,
  type StageResult,
  type Wait,
  wait,
} from '../stage-result.ts';
import { isComplete, stepsOfRun, tasksBegun } from '../step-history.ts';
import { orEscalate, startTask } from '../tasks.ts';
import { afterMerge, type GateSituation } from './gate.ts';
import { type ReviewResult, reviewHead } from './reviewers.ts';

const polishPastLines = 200;

export const reviewRounds = (steps: Step[]): Step[] =>
  steps.filter((step) => step.kind === 'FixReview' && isComplete(step));

export const reviewReads: Reads = { feedback: mergeCandidate };

export function review(situation: GateSituation): StageResult {
  const { observed, status, repo, pullRequest, now } = situation;
  if (pullRequest.state === 'merged') return afterMerge(situation, 'Reviewed');
  const { feedback } = observed.forge;
  if (!feedback?.ok) return awaitReading(feedback, 'the reviews', now);
  const reviewResult =
    heldInReview(situation, feedback.value) ??
    bounce(situation, feedback.value) ??
    polish(situation) ??
    reviewHead(situation);
  if (reviewResult.type === 'wait') return reviewResult;

  const remarks = unanswered(situation, feedback.value);
  const objectors = feedback.value.verdicts.filter(({ verdict }) => verdict === 'changesRequested');
  const points = mostSevereFirst([...remarks, ...reviewResult.findings]).slice(0, maxPointsPerRound);
  const rounds = reviewRounds(stepsOfRun(status));
  const stagnant = isStagnant([...rounds.map((step) => step.points?.length ?? 0), points.length]);
  status.review = { rounds: tasksBegun(status, 'FixReview'), stagnant };

  const exhausted = status.review.rounds >= repo.review.maxRounds;
  const doubt = unprovenObjection(situation, feedback.value);
  const acceptable =
    remarks.length === 0 && objectors.length === 0 && !doubt && points.every(({ priority }) => priority > 0);
  const accepted = points.length > 0 && exhausted && repo.review.onExhausted === 'Merge' && acceptable;
  const publishing = publishVerdict(situation, reviewResult, accepted);
  if (publishing) return publishing;
  if (points.length > 0 && !accepted) return { ...answer(situation, points, exhausted), failing: true };

  if (doubt) return doubt;
  const head = short(pullRequest.headSha);
  if (objectors.length > 0) {
    const who = listed(objectors.map(({ author }) => author));
    const message = `${who} asked for changes, and no remark of theirs is left to answer. Waiting for them to review ${head}.`;
    return wait('AwaitingReviewer', message, { failing: true, stallAfter: milliseconds(repo.stall.review) });
  }
  if (reviewResult.skipped)
    return bypass('Skipped', `The review command was skipped on ${head}: ${reviewResult.skipped}`);
  if (accepted) {
    const message = `${plural(points.length, 'finding')} left open on ${head} after ${plural(repo.review.maxRounds, 'round')}, as review.onExhausted allows.`;
    warn(situation, message);
    return pass('FindingsAccepted', message);
  }
  if (reviewResult.step === undefined) return pass('NotRequired', 'No reviewer is configured, and no person objects.');
  return pass('ReviewPassed', `No findings on ${head}.`);
}

function heldInReview(situation: GateSituation, { remarks }: Feedback): Wait | undefined {
  const hold = holdAmong(remarks);
  if (!hold) return undefined;
  const body = `On hold: nothing is merged. ${howToLift}`;
  const notice = { key: `hold:${digest(hold.id, 12)}`, number: situation.pullRequest.number, body };
  publishIfAllowed(situation, { type: 'comment', ...notice }, 'say how to lift the hold');
  return wait('HeldInReview', `${hold.author} said /hold in a review. ${howToLift}`);
}

/** Doubt is enough to stop a merge, and not enough to direct the agent. So only a person can end this wait. */
function unprovenObjection({ pullRequest }: GateSituation, { unproven = [] }: Feedback): Wait | undefined {
  const objectors = unproven.filter(({ objections }) => objections.length > 0);
  if (objectors.length === 0) return undefined;
  const who = listed(objectors.map(({ author }) => author));
  const ends = [...new Set(objectors.flatMap(({ objections }) => objections))].map((kind) => howItEnds[kind]);
  const message = `A review by ${who} holds the merge. Nothing proves that they have write access, so the agent does not act on it. ${ends.join(' ')} See ${pullRequest.url}`;
  return wait('UnprovenObjection', message, { failing: true, stallAfter: 0 });
}

function unanswered({ status }: GateSituation, feedback: Feedback): Point[] {
  const answered = new Set(status.steps?.filter(isComplete).flatMap((step) => step.points ?? []));
  const said = feedback.remarks.filter((remark) => !isOnlyHoldCommand(remark));
  return pointsOfPeople(said).filter(({ id }) => !answered.has(id));
}

function answer(situation: GateSituation, points: Point[], exhausted: boolean): Wait {
  const { status, repo, pullRequest } = situation;
  const last = stepsOfRun(status).findLast((step) => step.kind === 'FixReview');
  if (last?.state === 'Failed' && last.startSha === pullRequest.headSha)
    return orEscalate(startTask(situation, last, last));
  if (exhausted) {
    const trend = status.review?.stagnant ? ', and their number has stopped falling' : '';
    const open = `${plural(points.length, 'point')} open on ${short(pullRequest.headSha)} after ${plural(repo.review.maxRounds, 'round')}${trend}`;
    return escalate('RoundsExhausted', `${open}. Push a fix, merge it yourself, or ${retryHint}.`);
  }
  const task = { kind: 'FixReview', startSha: pullRequest.headSha, points: points.map(({ id }) => id) } as const;
  const result = orEscalate(startTask(situation, task));
  if (status.review) status.review.rounds = tasksBegun(status, 'FixReview');
  return result;
}

/** Once for each Expedition. It is a nicety, so the review goes on if it fails. */
function polish(situation: GateSituation): Wait | undefined {
  const { status, repo, pullRequest } = situation;
  const last = status.steps?.findLast((step) => step.kind === 'Polish');
  const interrupted = last?.state === 'Failed' && last === stepsOfRun(status).at(-1);
  if (!repo.review.polish || (last ? !interrupted : pullRequest.changedLines <= polishPastLines)) return undefined;
  const result = startTask(situation, { kind: 'Polish', startSha: pullRequest.headSha }, last);
  if (result.type === 'wait') return result;
  warn(situation, `The change was not polished: ${result.message}`);
  return undefined;
}

function bounce(situation: GateSituation, feedback: Feedback): Wait | undefined {
  const { status, pullRequest } = situation;
  const value = pendingRequest(situation, 'bounceReview');
  if (value === undefined) return undefined;
  const people = [...pullRequest.requestedReviewers, ...feedback.verdicts.map(({ author }) => author)];
  const reviewers = [...new Set(people)].filter((login) => login !== pullRequest.author);
  if (reviewers.length > 0) {
    const key = `bounce:${digest(value, 12)}`;
    const action = { type: 'requestReviews', key, number: pullRequest.number, reviewers } as const;
    const progress = publishIfAllowed(situation, action, 'request reviews');
    if (!progress.done)
      return awaitAction(progress, 'request reviews', busy('Publishing', 'Requesting reviews again.'));
    status.published = status.published?.filter((entry) => entry.key !== key);
  }
  status.reviewedAfterStep = status.steps?.length ?? 0;
  acknowledge(situation, 'bounceReview');
  return undefined;
}

function commitStatus({ findings, skipped }: ReviewResult, accepted: boolean): Omit<CommitStatus, 'name'> {
  const count = plural(findings.length, 'finding');
  if (findings.length > 0 && !accepted) return { state: 'failure', description: count };
  if (skipped) return { state: 'error', description: 'The review command was skipped' };
  return { state: 'success', description: accepted ? `${count} left open after the last round` : 'No findings' };
}

/** A bot cannot approve its own pull request, so its verdict is a comment and a commit status. */
export function publishVerdict(
  situation: GateSituation,
  reviewResult: ReviewResult,
  accepted: boolean,
): Wait | undefined {
  if (reviewResult.step === undefined) return undefined;
  const { number, headSha: sha } = situation.pullRequest;
  const body = verdictComment(sha, reviewResult.findings, reviewResult.skipped);
  const status = { name: reviewStatusName, ...commitStatus(reviewResult, accepted) };
  const unfinished = [
    publishIfAllowed(
      situation,
      { type: 'comment', key: `verdict:${reviewResult.step}`, number, body },
      'post the verdict',
    ),
    publishIfAllowed(
      situation,
      { type: 'setCommitStatus', key: `status:${short(sha)}:${reviewResult.step}:${status.state}`, sha, status },
      `set the status ${reviewStatusName}`,
    ),
  ].find((progress) => !progress.done);
  if (!unfinished || unfinished.done) return undefined;
  return awaitAction(unfinished, 'post the verdict', busy('Publishing', `Posting the verdict on ${short(sha)}.`));
}
