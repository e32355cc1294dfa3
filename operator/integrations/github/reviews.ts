import * as z from 'zod';
import { isServiceError } from '../../lib/http/service-error.ts';
import { clip } from '../../lib/text/clip.ts';
import type { ReviewDraft } from '../../ports/feedback.ts';
import { type DraftComment, lineInPatch, withComments } from '../common/review-draft.ts';
import type { GitHubApi } from './api.ts';
import { speakerOf } from './people.ts';

const MAX_BODY = 65_536;

const reviewReply = z.object({
  id: z.number(),
  html_url: z.string(),
  user: speakerOf,
  state: z.string(),
  body: z.string(),
  commit_id: z.string().nullable(),
  submitted_at: z.string().nullish(),
});
/** A binary file and a very large change have no patch. */
const patchReply = z.object({ filename: z.string(), patch: z.string().default('') });

export type Review = z.infer<typeof reviewReply>;

/** With a personal token, the person's own unsent review is listed too. */
export const reviewsOf = (api: GitHubApi, pull_number: number): Promise<Review[]> =>
  api.list(api.rest.pulls.listReviews, { pull_number }, reviewReply.array());

export const isUnsent = ({ state }: Review) => state === 'PENDING';

export async function submitReview(api: GitHubApi, pull_number: number, draft: ReviewDraft): Promise<void> {
  const { sha: commit_id, comments } = draft;
  const textWith = (rest: DraftComment[]) => clip(withComments(draft.body, rest), MAX_BODY);
  // An account can have one unsent review, and no other until it is sent. We leave none, so it is a person's.
  if ((await reviewsOf(api, pull_number)).some(isUnsent)) {
    return api.send(api.rest.issues.createComment, { issue_number: pull_number, body: textWith(comments) });
  }
  const submit = (placed: DraftComment[]) =>
    api.send(api.rest.pulls.createReview, {
      ...{ pull_number, commit_id, event: 'COMMENT' as const },
      body: textWith(comments.filter((comment) => !placed.includes(comment))),
      comments: placed.map(({ file, line, body }) => ({ path: file, line, side: 'RIGHT', body })),
    });

  const files =
    comments.length > 0 ? await api.list(api.rest.pulls.listFiles, { pull_number }, patchReply.array()) : [];
  const patches = new Map(files.map(({ filename, patch }) => [filename, patch]));
  const fitting = comments.filter(({ file, line }) => lineInPatch(patches.get(file) ?? '', line));
  try {
    await submit(fitting);
  } catch (error) {
    // The patches are those of the head, which may have moved. One line outside the diff fails the whole review.
    if (fitting.length === 0 || !isServiceError(error, 'Refused')) throw error;
    await submit([]);
  }
}
