import { sameName } from '../../lib/text/case.ts';
import type { Objection, UnprovenReviewer } from '../../ports/feedback.ts';
import { type Review, standingVerdicts, type Thread } from './reviews.ts';

/** A review that was begun as a draft keeps that time as `submitted_at`, so `updated_at` says when it was sent. */
function follows(approval: Review, comment: Review): boolean {
  const sent = comment.updated_at ?? comment.submitted_at;
  return approval.submitted_at > sent || (approval.submitted_at === sent && approval.id > comment.id);
}

/** A Comment review whose author has approved since. */
export const isWithdrawn = (comment: Review, verdicts: Review[]): boolean =>
  comment.state === 'COMMENT' &&
  verdicts.some((it) => it.state === 'APPROVED' && sameName(it.user, comment.user) && follows(it, comment));

/** What still stands of the reviews of someone whose write access is unproven. Undefined if they have said nothing. */
export function unprovenReviewer(
  author: string,
  reviews: Review[],
  threads: Thread[],
  isWriter: (login: string) => boolean,
): UnprovenReviewer | undefined {
  const isTheirs = ({ user }: { user: string }) => sameName(user, author);
  const verdicts = standingVerdicts(reviews);
  // The server cannot dismiss a Comment review, so an approval is how a person answers one.
  const approvals = verdicts.filter((it) => it.state === 'APPROVED' && (isTheirs(it) || isWriter(it.user)));
  const comments = reviews.filter((it) => isTheirs(it) && it.state === 'COMMENT' && it.body.trim() !== '');
  const joined = threads.filter((thread) => thread.comments.some(isTheirs));
  const stands: Record<Objection, boolean> = {
    changesRequested: verdicts.some((it) => isTheirs(it) && it.state === 'REQUEST_CHANGES'),
    comment: comments.some((comment) => !approvals.some((approval) => follows(approval, comment))),
    thread: joined.some(({ first }) => !first.resolver),
  };
  const objections = (['changesRequested', 'comment', 'thread'] as const).filter((kind) => stands[kind]);
  const hasSpoken = joined.length > 0 || reviews.some((it) => isTheirs(it) && it.state !== 'REQUEST_REVIEW');
  return hasSpoken ? { author, objections } : undefined;
}
