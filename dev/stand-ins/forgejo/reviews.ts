import { hunkUpTo, textOf } from '../kit/patches.ts';
import { Refusal } from '../kit/server.ts';
import { newComment } from './issues.ts';
import { canWrite, type DiffComment, type Pull, type Review, roleOf, ruleFor, sameName, timestamp } from './model.ts';
import { notifyAbout } from './webhooks.ts';
import type { Act } from './world.ts';

const EVENTS = {
  APPROVED: 'pull_request_approved',
  REQUEST_CHANGES: 'pull_request_rejected',
  COMMENT: 'pull_request_comment',
};

const isVerdict = (state: Review['state']) => state === 'APPROVED' || state === 'REQUEST_CHANGES';

export function addReview(act: Act, issue: Pull, fields: Pick<Review, 'state' | 'body'> & { sha?: string }): Review {
  const { world, repository, actor } = act;
  const { pull } = issue;
  const { state, body, sha = pull.headSha } = fields;
  if (isVerdict(state) && sameName(actor, issue.author)) {
    throw new Refusal(422, `${state === 'APPROVED' ? 'approve' : 'reject'} your own pull is not allowed`);
  }
  if (state !== 'PENDING') {
    pull.reviews = pull.reviews.filter((it) => it.author !== actor || it.state !== 'REQUEST_REVIEW');
  }
  for (const earlier of pull.reviews) {
    if (earlier.author !== actor || !isVerdict(state) || !isVerdict(earlier.state)) continue;
    Object.assign(earlier, { dismissed: true, official: false });
  }
  const isApprover = ruleFor(repository, pull.baseBranch)?.approvers?.includes(actor) ?? canWrite(repository, actor);
  const official = isApprover && isVerdict(state);
  const review = { id: world.nextId(), author: actor, state, body, sha, official, dismissed: false, at: timestamp() };
  pull.reviews.push(review);
  issue.updatedAt = review.at;
  if (state !== 'PENDING' && state !== 'REQUEST_REVIEW') notifyAbout(act, issue, 'reviewed', EVENTS[state]);
  return review;
}

/** A review that only comments does not hide it. */
export function openRequest({ pull }: Pull, login: string): Review | undefined {
  const last = pull.reviews.findLast(
    (it) => it.author === login && (isVerdict(it.state) || it.state === 'REQUEST_REVIEW'),
  );
  return last?.state === 'REQUEST_REVIEW' ? last : undefined;
}

/** A request is kept as a review. It takes over `official` from the person's verdict, even for a reader. */
export function requestReviews(act: Act, issue: Pull, logins: string[]): void {
  for (const login of logins) {
    if (sameName(login, issue.author)) throw new Refusal(422, "poster of pr can't be reviewer");
    if (!roleOf(act.repository, login)) throw new Refusal(422, "Reviewer can't read");
  }
  for (const actor of logins) {
    if (openRequest(issue, actor)) continue;
    for (const earlier of issue.pull.reviews) if (earlier.author === actor) earlier.official = false;
    addReview({ ...act, actor }, issue, { state: 'REQUEST_REVIEW', body: '' }).official = true;
    notifyAbout(act, issue, 'review_requested');
  }
}

type NewThread = Pick<DiffComment, 'path' | 'startLine' | 'line' | 'body'>;

/** The comments of the account's unsent review go out with it. A line outside the diff is taken, and has no hunk. */
export async function submitReview(
  act: Act,
  issue: Pull,
  fields: Parameters<typeof addReview>[2],
  comments: NewThread[],
) {
  const { pull } = issue;
  const files = comments.length > 0 ? await act.repository.git.patches(pull.baseSha, fields.sha ?? pull.headSha) : [];
  const unsent = pull.reviews.find(({ author, state }) => author === act.actor && state === 'PENDING');
  // A review that was a draft first, as any with comments is, leaves the request for it in place.
  const kept = unsent || comments.length > 0 ? openRequest(issue, act.actor) : undefined;
  const review = addReview(act, issue, fields);
  pull.reviews = [...new Set([...pull.reviews, kept ?? review])]
    .filter((it) => it !== unsent)
    .sort((a, b) => a.id - b.id);
  for (const comment of pull.diffComments) if (comment.reviewId === unsent?.id) comment.reviewId = review.id;
  const threadIds = comments.map((it) => {
    const hunk = textOf(hunkUpTo(files.find(({ path }) => path === it.path)?.patch, it.line));
    const startLine = act.world.flavour === 'forgejo-16' ? it.startLine : undefined;
    return addDiffComment(act, issue, { ...it, startLine, hunk, reviewId: review.id }).threadId;
  });
  return { review, threadIds };
}

/** On a line where the review has a comment already, it is a reply. */
export function addDiffComment(
  act: Act,
  { pull }: Pull,
  { reviewId, path, startLine, line, hunk, body }: NewThread & Pick<DiffComment, 'reviewId' | 'hunk'>,
): DiffComment {
  const comment = newComment(act, body);
  const first = pull.diffComments.find((it) => it.reviewId === reviewId && it.path === path && it.line === line);
  const added = { ...comment, reviewId, path, startLine, line, hunk, threadId: first?.id ?? comment.id };
  pull.diffComments.push(added);
  return added;
}
