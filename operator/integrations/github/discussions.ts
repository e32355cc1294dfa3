import * as z from 'zod';
import { isServiceError } from '../../lib/http/service-error.ts';
import type { Comment, Discussion } from '../../ports/forge.ts';
import { type GitHubApi, OLDEST_FIRST } from './api.ts';
import { type People, speakerOf } from './people.ts';

const commentReply = z.object({
  id: z.number(),
  html_url: z.string(),
  user: speakerOf,
  body: z.string().default(''),
  created_at: z.string(),
  updated_at: z.string(),
});
const diffCommentReply = commentReply.extend({
  path: z.string(),
  line: z.number().nullish(),
  original_line: z.number().nullish(),
  start_line: z.number().nullish(),
  original_start_line: z.number().nullish(),
  subject_type: z.string().optional(),
  diff_hunk: z.string().optional(),
  in_reply_to_id: z.number().nullish(),
  pull_request_review_id: z.number().nullable(),
});

export type CommentReply = z.infer<typeof commentReply>;
export type DiffComment = z.infer<typeof diffCommentReply>;

/** A thread goes by the id of its first comment, which is what a reply is addressed to. */
export const threadIdOf = (comment: DiffComment) => String(comment.in_reply_to_id ?? comment.id);

export function diffComments(api: GitHubApi, pull_number: number): Promise<DiffComment[]> {
  return api.list(api.rest.pulls.listReviewComments, { pull_number }, diffCommentReply.array());
}

export function conversationComments(api: GitHubApi, issue_number: number): Promise<CommentReply[]> {
  return api.list(api.rest.issues.listComments, { issue_number }, commentReply.array());
}

/** The comments under an issue or a pull request. */
export function conversation(api: GitHubApi, people: People, issue_number: number): Discussion {
  const { issues } = api.rest;
  return discussion(api, people, {
    list: () => conversationComments(api, issue_number),
    add: (body) => api.call(issues.createComment, { issue_number, body }, commentReply),
    edit: (comment_id, body) => api.send(issues.updateComment, { comment_id, body }),
    remove: (comment_id) => api.send(issues.deleteComment, { comment_id }),
  });
}

/** GitHub has one list for the comments under issues and under pull requests. Only their web addresses differ. */
export async function recentComments(
  api: GitHubApi,
  people: People,
  under: 'issues' | 'pull',
  since: Date,
): Promise<(Comment & { number: number })[]> {
  // GitHub's times have no fractions, and its `since` means "updated after".
  const from = new Date(since).setMilliseconds(0);
  const params = { since: new Date(Math.max(from - 1000, 0)).toISOString(), ...OLDEST_FIRST };
  const [comments, isOwn] = await Promise.all([
    api.list(api.rest.issues.listCommentsForRepo, params, commentReply.array()),
    people.ownTest(),
  ]);
  return comments.flatMap((comment) => {
    const [, kind, number] = /\/(issues|pull)\/(\d+)#[^/]*$/.exec(comment.html_url) ?? [];
    if (kind !== under || Date.parse(comment.created_at) < from) return [];
    return { ...toComment(comment, isOwn(comment.user)), number: Number(number) };
  });
}

export function thread(api: GitHubApi, people: People, pull_number: number, threadId: string): Discussion {
  const { pulls } = api.rest;
  return discussion(api, people, {
    list: async () => (await diffComments(api, pull_number)).filter((comment) => threadIdOf(comment) === threadId),
    add: (body) =>
      api.call(pulls.createReplyForReviewComment, { pull_number, comment_id: Number(threadId), body }, commentReply),
    edit: (comment_id, body) => api.send(pulls.updateReviewComment, { comment_id, body }),
    remove: (comment_id) => api.send(pulls.deleteReviewComment, { comment_id }),
  });
}

interface CommentSource {
  list(): Promise<CommentReply[]>;
  add(body: string): Promise<CommentReply>;
  edit(id: number, body: string): Promise<void>;
  remove(id: number): Promise<void>;
}

function discussion(api: GitHubApi, people: People, source: CommentSource): Discussion {
  return {
    async comments() {
      const [comments, isOwn] = await Promise.all([source.list(), people.ownTest()]);
      return comments.toSorted((a, b) => a.id - b.id).map((comment) => toComment(comment, isOwn(comment.user)));
    },
    add: async (body) => toComment(await source.add(body), true),
    edit: (id, body) => source.edit(Number(id), body),
    async remove(id) {
      try {
        await source.remove(Number(id));
      } catch (error) {
        if (!isServiceError(error, 'NotFound')) throw error;
        await api.assertVisible();
      }
    },
  };
}

function toComment(comment: CommentReply, own: boolean): Comment {
  return {
    id: String(comment.id),
    url: comment.html_url,
    author: comment.user,
    own,
    body: comment.body,
    createdAt: comment.created_at,
    updatedAt: comment.updated_at,
  };
}
