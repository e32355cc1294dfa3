import { sameName } from '../../lib/text/case.ts';
import type { Feedback, Remark } from '../../ports/feedback.ts';
import type { Standing } from '../../ports/tracker.ts';
import type { ForgejoApi } from './api.ts';
import { toComment } from './comments.ts';
import { isWithdrawn, unprovenReviewer } from './objections.ts';
import type { People } from './people.ts';
import { hasOfficialVerdict, type Review, reviewsOf, standingVerdicts, type Thread, threadsOf } from './reviews.ts';
import { detachedReplies } from './threads.ts';

type DatedRemark = Omit<Remark, 'standing'>;

/** Someone who may or may not have write access can hold a merge. They cannot approve it, or instruct the agent. */
export async function feedback(api: ForgejoApi, people: People, number: number): Promise<Feedback> {
  const [reviews, own] = await Promise.all([reviewsOf(api, number), people.ownLogin()]);
  // A stranger's review is read too, because a writer may have replied in it.
  const threads: Thread[] = [];
  for (const review of reviews)
    if (review.comments_count > 0) threads.push(...(await threadsOf(api, number, review.id)));
  const replies = threads.length > 0 ? await detachedReplies(api, people, number) : [];

  const standings = new Map<string, Standing>();
  const unprovenElsewhere = new Set<string>();
  for (const { user } of [...reviews, ...threads.flatMap(({ comments }) => comments)]) {
    if (standings.has(user)) continue;
    const standing = await people.standing(user);
    if (standing === 'unproven') unprovenElsewhere.add(user);
    // An official verdict from someone who cannot be assigned is a former writer's, or that of a listed approver.
    const ifOfficial = standing === 'stranger' ? 'unproven' : 'writer';
    standings.set(user, hasOfficialVerdict(reviews, user) ? ifOfficial : standing);
  }
  const isWriter = (login: string) => standings.get(login) === 'writer' || sameName(login, own);
  const verdicts = standingVerdicts(reviews).filter(
    ({ user, state }) => isWriter(user) || (state === 'REQUEST_CHANGES' && standings.get(user) === 'unproven'),
  );
  const unproven = [...standings].flatMap(([login, standing]) =>
    standing === 'unproven' ? (unprovenReviewer(login, reviews, threads, isWriter) ?? []) : [],
  );

  const fromReview = ({ id, user, body, submitted_at }: Review): DatedRemark => ({
    id: `review-${id}`,
    author: user,
    own: sameName(user, own),
    body,
    at: submitted_at,
  });
  const fromThread = ({ id: threadId, first, comments }: Thread): DatedRemark[] =>
    [...comments.map((it) => toComment(it, own)), ...replies.filter((it) => it.threadId === threadId)].map((it) => ({
      id: `comment-${it.id}`,
      author: it.author,
      own: it.own,
      body: it.body,
      file: first.path,
      line: first.position || first.original_position || undefined,
      threadId,
      at: it.createdAt,
    }));
  // They were told that approving ends their hold, so the approval that proves them must not send it to the agent.
  const upheld = reviews.filter((review) => !(unprovenElsewhere.has(review.user) && isWithdrawn(review, verdicts)));
  const remarks = [
    ...upheld.filter((review) => saysSomething(review, verdicts)).map(fromReview),
    ...threads.filter(({ first }) => !first.resolver).flatMap(fromThread),
  ];

  return {
    verdicts: verdicts.map(({ user, state, commit_id }) => ({
      author: user,
      verdict: state === 'APPROVED' ? 'approved' : 'changesRequested',
      sha: commit_id,
    })),
    remarks: remarks
      .filter(({ author }) => isWriter(author))
      .toSorted(chronologically)
      .map((remark) => ({ ...remark, standing: 'writer' })),
    threads: [],
    ...(unproven.length > 0 && { unproven }),
  };
}

function saysSomething({ user, state, body, dismissed, comments_count }: Review, verdicts: Review[]): boolean {
  const hasText = body.trim() !== '';
  if (state === 'COMMENT') return hasText;
  if (state !== 'REQUEST_CHANGES') return false;
  // A second request for changes dismisses the first, and its points still stand.
  if (dismissed) return hasText && verdicts.some((it) => it.user === user && it.state === 'REQUEST_CHANGES');
  return hasText || comments_count === 0;
}

/** Within one second, a review comes before comments, and each kind is in the order of its ids. */
function chronologically(a: DatedRemark, b: DatedRemark): number {
  const inThread = (remark: DatedRemark) => Number(remark.threadId !== undefined);
  return a.at.localeCompare(b.at) || inThread(a) - inThread(b) || a.id.localeCompare(b.id, 'en', { numeric: true });
}
