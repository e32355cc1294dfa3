import { milliseconds } from '../../api/duration.ts';
import { digest } from '../../lib/digest.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { listed, short } from '../../lib/text/wording.ts';
import { marker } from '../publications/marker.ts';
import { howToLetGo } from '../publications/review-comments.ts';
import { howItEnds } from '../publications/unproven-comments.ts';
import { outcomeOf } from '../remarks/answers.ts';
import { isListed } from '../remarks/collect.ts';
import { commandHolds, isLetGoSince, waits } from '../remarks/holds.ts';
import type { Noted } from '../remarks/ledger.ts';
import { howToLiftHold, howWaitEnds, remarkLink, waitNotice } from '../remarks/notices.ts';
import { publishIfAllowed } from '../situation.ts';
import { type Wait, wait } from '../stage-result.ts';
import type { GateSituation } from './gate.ts';
import type { Hearing } from './hearing.ts';
import { replyPrefix } from './replies.ts';

const authorsOf = (said: { author: string }[]) => listed([...new Set(said.map(({ author }) => oneLine(author, 60)))]);

function tell(situation: GateSituation, { id, entry }: Noted, body: string, kind = 'hold'): void {
  const key = `${kind}:${digest(entry.edited ? `${id} ${entry.version}` : id, 12)}`;
  const notice = { type: 'comment', key, number: situation.pullRequest.number, body } as const;
  publishIfAllowed(situation, notice, 'say how to lift the hold');
}

/** A /hold stops all further work. One in a comment is answered as a command, and any other here. */
export function heldByCommand(situation: GateSituation, { remarks }: Hearing): Wait | undefined {
  const holds = commandHolds(remarks);
  const inReview = holds.findLast(({ commentId }) => !commentId);
  if (holds.length === 0) return undefined;
  if (!inReview) return wait('OnHold', `${authorsOf(holds)} said /hold. Comment /unhold to go on.`);
  tell(situation, inReview, `On hold: nothing is merged. ${howToLiftHold}`);
  return wait('HeldInReview', `${authorsOf([inReview])} said /hold in a review. ${howToLiftHold}`);
}

/** "Wait" stops the merge, and not the work on what people ask for. */
export function askedToWait(situation: GateSituation, { remarks, feedback }: Hearing): Wait | undefined {
  const [first] = waits(remarks, feedback.verdicts);
  if (!first) return undefined;
  tell(situation, first, waitNotice(first));
  const what = { label: `The label ${oneLine(first.body, 60)}`, description: "An edit of the issue's description" };
  const cause = first.subject ? what[first.subject] : `A comment by ${authorsOf([first])}`;
  const message = `${first.isConfidential ? 'An internal note' : cause} holds the merge. ${howWaitEnds(first)}`;
  const isUnproven = first.standing === 'unproven' && !first.subject;
  return isUnproven
    ? wait('UnprovenObjection', message, { failing: true, stallAfter: 0 })
    : wait('AskedToWait', message, { failing: true });
}

/** Doubt is enough to stop a merge, and not enough to direct the agent. So only a person can end this wait. */
function unprovenObjection({ repo, pullRequest }: GateSituation, { feedback }: Hearing): Wait | undefined {
  const objectors = (feedback.unproven ?? []).filter(
    ({ author, objections }) => objections.length > 0 && !isListed(repo.review.bots, author),
  );
  if (objectors.length === 0) return undefined;
  const ends = [...new Set(objectors.flatMap(({ objections }) => objections))].map((kind) => howItEnds[kind]);
  const message = `A review by ${authorsOf(objectors)} holds the merge. Nothing proves that they have write access, so the agent does not act on it. ${ends.join(' ')} See ${pullRequest.url}`;
  return wait('UnprovenObjection', message, { failing: true, stallAfter: 0 });
}

const objectorsOf = ({ feedback }: Hearing) =>
  feedback.verdicts.filter(({ verdict }) => verdict === 'changesRequested');

function changesRequested(situation: GateSituation, hearing: Hearing): Wait | undefined {
  const objectors = objectorsOf(hearing);
  if (objectors.length === 0) return undefined;
  const { repo, pullRequest } = situation;
  const message = `${authorsOf(objectors)} asked for changes, and no remark of theirs is left to answer. Waiting for them to review ${short(pullRequest.headSha)}.`;
  return wait('AwaitingReviewer', message, { failing: true, stallAfter: milliseconds(repo.stall.review) });
}

/** Once for each request for changes, when all is ready for another look. */
export function askAgain(situation: GateSituation, hearing: Hearing): void {
  const { number, headSha, author: proposer } = situation.pullRequest;
  for (const { author, sha, at } of objectorsOf(hearing)) {
    const isAnswered = hearing.remarks.some((remark) => remark.author === author && outcomeOf(situation, remark));
    if (author === proposer || (sha === headSha && !isAnswered)) continue;
    const key = `ask-again:${digest(`${author} ${sha} ${at}`, 12)}`;
    publishIfAllowed(situation, { type: 'requestReviews', key, number, reviewers: [author] }, `ask ${author} again`);
  }
}

/** The agent never overrules a person. Only what a person does after reading its answer counts. */
function declined(situation: GateSituation, { remarks, feedback, ours }: Hearing): Wait | undefined {
  const { expedition, repo } = situation;
  const approvals = feedback.verdicts.filter(
    ({ verdict, author }) => verdict === 'approved' && !isListed(repo.review.bots, author),
  );
  const outcomes = remarks.flatMap((remark) => {
    const outcome = remark.voice === 'person' && !remark.isResolved ? outcomeOf(situation, remark) : undefined;
    return outcome ? [{ ...remark, ...outcome }] : [];
  });
  const open = outcomes.filter(({ result, step, threadId }) => {
    if (result !== 'declined') return false;
    const inThread = outcomes.filter((other) => threadId && other.threadId === threadId);
    if (inThread.some((other) => other.result === 'fixed' && other.step.number > step.number)) return false;
    // By the forge's clock, where our reply is there to be found.
    const start = marker(expedition.metadata.uid, replyPrefix(step)).replace(/ -->$/, '');
    const answeredAt = ours.find(({ body }) => body.includes(start))?.at ?? step.finishedAt ?? '';
    return !isLetGoSince(Date.parse(answeredAt), remarks, approvals);
  });
  if (open.length === 0) return undefined;
  // Any other reply says itself that the merge waits.
  const unsaid = open.find(({ isOnlyAnswered }) => isOnlyAnswered);
  if (unsaid) {
    const body = `The agent took ${remarkLink(unsaid)} for a question, and it may be a request. ${howToLetGo}`;
    tell(situation, unsaid, body, 'answered');
  }
  const message = `The agent did not do what ${authorsOf(open)} asked for. ${howToLetGo}`;
  return wait('PointDeclined', message, { failing: true, stallAfter: 0 });
}

/** What people hold against a merge once nothing is left for the agent to do. */
export const objection = (situation: GateSituation, hearing: Hearing): Wait | undefined =>
  unprovenObjection(situation, hearing) ?? changesRequested(situation, hearing) ?? declined(situation, hearing);
