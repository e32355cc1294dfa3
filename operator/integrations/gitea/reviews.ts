import * as z from 'zod';
import { type ForgejoApi, listOf, time } from './api.ts';
import { byId, commentReply } from './comments.ts';
import { loginOf } from './people.ts';

const reviewReply = z.object({
  id: z.number(),
  user: loginOf,
  html_url: z.string().optional(),
  team: z.unknown().optional(),
  state: z.string(),
  body: z.string(),
  commit_id: z.string(),
  /** Counts towards the base branch's rules: the reviewer can write, or is on the rule's list of approvers. */
  official: z.boolean(),
  dismissed: z.boolean(),
  comments_count: z.number(),
  submitted_at: time,
  updated_at: time.optional(),
});
export const diffCommentReply = commentReply.extend({
  path: z.string(),
  /** The line after the change, or 0 and then `original_position` is the line before it. */
  position: z.number(),
  original_position: z.number(),
  /** Forgejo's, for a comment on several lines: those after `position`. */
  extra_lines_count: z.number().default(0),
  diff_hunk: z.string().optional(),
  resolver: z.object({}).nullish(),
});

export type Review = z.infer<typeof reviewReply>;
export type DiffComment = z.infer<typeof diffCommentReply>;

/** The API has no threads. A reply joins the review of the comment that it answers, on the same line. */
export interface Thread {
  id: string;
  reviewId: number;
  first: DiffComment;
  comments: DiffComment[];
}

export const allReviewsOf = (api: ForgejoApi, number: number): Promise<Review[]> =>
  api.all(`${api.repo}/pulls/${number}/reviews`, reviewReply);

/** Oldest first, without the account's own unsent review. A request for a review is listed as one, too. */
export async function reviewsOf(api: ForgejoApi, number: number): Promise<Review[]> {
  const reviews = await allReviewsOf(api, number);
  return reviews.filter(({ state, team }) => state !== 'PENDING' && !team).toSorted(byId);
}

export const isVerdict = ({ state }: Review) => state === 'APPROVED' || state === 'REQUEST_CHANGES';

const latestOfEach = (reviews: Review[]) => [...new Map(reviews.map((review) => [review.user, review])).values()];

export const standingVerdicts = (reviews: Review[]) =>
  latestOfEach(reviews.filter(isVerdict)).filter(({ dismissed }) => !dismissed);

export const awaitedReviewers = (reviews: Review[]) =>
  latestOfEach(reviews)
    .filter(({ state }) => state === 'REQUEST_REVIEW')
    .map(({ user }) => user);

/** Those who answered a request with comments on the diff. The server keeps that request, and ignores a new one. */
export const stillRequested = (reviews: Review[]) =>
  awaitedReviewers(reviews.filter(({ state }) => state !== 'COMMENT')).filter(
    (login) => !awaitedReviewers(reviews).includes(login),
  );

export async function threadsOf(api: ForgejoApi, number: number, reviewId: number): Promise<Thread[]> {
  const found = await api.get(`${api.repo}/pulls/${number}/reviews/${reviewId}/comments`, listOf(diffCommentReply));
  const places = Map.groupBy(found.toSorted(byId), (it) => `${it.position} ${it.original_position} ${it.path}`);
  return [...places.values()].flatMap((comments) => {
    const [first] = comments;
    return first ? [{ id: `${reviewId}-${first.id}`, reviewId, first, comments }] : [];
  });
}
