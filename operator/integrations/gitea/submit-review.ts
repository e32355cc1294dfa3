import * as z from 'zod';
import { sameName } from '../../lib/text/case.ts';
import type { ReviewDraft } from '../../ports/feedback.ts';
import { type DraftComment, withComments } from '../common/review-draft.ts';
import type { ForgejoApi } from './api.ts';
import { conversation } from './comments.ts';
import type { People } from './people.ts';
import { allReviewsOf, threadsOf } from './reviews.ts';

/** Each comment that we write begins with an invisible marker. */
const MARKED = /^<!--/;

const fileReply = z.object({ filename: z.string() });

export async function submitReview(api: ForgejoApi, people: People, number: number, draft: ReviewDraft): Promise<void> {
  const pull = `${api.repo}/pulls/${number}`;
  const [reviews, own] = await Promise.all([allReviewsOf(api, number), people.ownLogin()]);
  const ours = reviews.filter(({ user }) => sameName(user, own));
  const commentsOf = async (id: number) => (await threadsOf(api, number, id)).flatMap(({ comments }) => comments);

  // The server collects the comments in the account's unsent review, and then sends all that is in it.
  for (const { id } of ours.filter(({ state }) => state === 'PENDING')) {
    const drafted = await commentsOf(id);
    if (!drafted.every(({ body }) => MARKED.test(body))) {
      // With a personal token it is the person's, and is neither sent nor deleted.
      await conversation(api, people, number).add(withComments(draft.body, draft.comments));
      return;
    }
    await api.send('DELETE', `${pull}/reviews/${id}`);
  }

  // Any line of a changed file is taken, also one outside the diff.
  const files = draft.comments.length > 0 ? await api.all(`${pull}/files`, fileReply) : [];
  const changed = new Set(files.map(({ filename }) => filename));
  const { placed = [], rest = [] } = Object.groupBy(draft.comments, ({ file, line }) =>
    changed.has(file) && line > 0 ? 'placed' : 'rest',
  );
  const submit = (body: string, comments: DraftComment[]) =>
    api.send('POST', `${pull}/reviews`, {
      ...{ event: 'COMMENT', commit_id: draft.sha, body },
      comments: comments.map(({ file, line, body }) => ({ path: file, new_position: line, body })),
    });
  const text = withComments(draft.body, rest);
  if (!ours.some(({ state }) => state === 'REQUEST_REVIEW')) return submit(text, placed);

  // Only a review without comments ends a request, and while that stands nobody can ask again. So the text goes last.
  const last = ours.findLast(({ state, commit_id }) => state === 'COMMENT' && commit_id === draft.sha);
  const there = last ? await commentsOf(last.id) : [];
  const missing = placed.filter(({ file, body }) => !there.some((it) => it.path === file && it.body === body));
  if (missing.length > 0) await submit('', missing);
  await submit(text, []);
}
