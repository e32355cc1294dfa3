import { sameName } from '../../lib/text/case.ts';
import type { Comment } from '../../ports/forge.ts';
import type { ForgejoApi } from './api.ts';
import { conversation } from './comments.ts';
import type { People } from './people.ts';
import { isVerdict, type Review, reviewsOf } from './reviews.ts';

const recordOf = ({ id, user }: Review) => `@${user}, please take another look. <!-- official review ${id} -->`;

/** The server drops `official` from a verdict when its author is asked again, so a comment of ours keeps the fact. */
export const isRecordOf = (comment: Comment, review: Review) => comment.own && comment.body === recordOf(review);

/** A request for a review can be official too, but on some versions because of who asked. */
export const officialVerdict = (reviews: Review[], comments: Comment[], login: string) =>
  reviews.findLast(
    (review) =>
      sameName(review.user, login) &&
      isVerdict(review) &&
      (review.official || comments.some((comment) => isRecordOf(comment, review))),
  );

export const reviewsAndComments = (api: ForgejoApi, people: People, number: number) =>
  Promise.all([reviewsOf(api, number), conversation(api, people, number).comments()]);

/** Call before asking `logins` for a review. Without it, someone who is proven only by their verdict goes unheard. */
export async function keepProofs(api: ForgejoApi, people: People, number: number, logins: string[]): Promise<void> {
  const [reviews, comments] = await reviewsAndComments(api, people, number);
  for (const login of logins) {
    const proof = officialVerdict(reviews, comments, login);
    if (!proof || comments.some((comment) => isRecordOf(comment, proof))) continue;
    if ((await people.standing(login)) === 'unproven') await conversation(api, people, number).add(recordOf(proof));
  }
}
