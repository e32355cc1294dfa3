import { path } from '../../lib/http/rest-client.ts';
import { ServiceError } from '../../lib/http/service-error.ts';
import type { Comment, Discussion } from '../../ports/forge.ts';
import type { ForgejoApi } from './api.ts';
import { byId, conversation, toComment } from './comments.ts';
import type { People } from './people.ts';
import { diffCommentReply, type Thread, threadsOf } from './reviews.ts';

/** Gitea cannot add to a thread, so a reply goes to the conversation under this heading. */
const heading = ({ id, first }: Thread) => `In reply to ${first.html_url} <!-- thread ${id} -->\n\n`;
const HEADING = /^In reply to \S* <!-- thread (\d+-\d+) -->\n\n/;

/** A comment in the conversation that is our reply to a thread, without its heading. */
export function asDetachedReply(comment: Comment): (Comment & { threadId: string }) | undefined {
  const threadId = comment.own && HEADING.exec(comment.body)?.[1];
  return threadId ? { ...comment, threadId, body: comment.body.replace(HEADING, '') } : undefined;
}

export function thread(api: ForgejoApi, people: People, number: number, threadId: string): Discussion {
  const reviewId = Number.parseInt(threadId, 10);
  const inReview = `${api.repo}/pulls/${number}/reviews/${reviewId}/comments`;
  const outside = conversation(api, people, number);
  const isDetached = async () => (await api.server()).product === 'Gitea';

  async function find(): Promise<Thread> {
    const found = (await threadsOf(api, number, reviewId)).find(({ id }) => id === threadId);
    if (!found) throw new ServiceError('NotFound', `Pull request #${number} has no thread ${threadId}`);
    return found;
  }

  async function detachedReplies() {
    return (await isDetached()) ? (await outside.comments()).flatMap((it) => asDetachedReply(it) ?? []) : [];
  }

  return {
    async comments() {
      const [{ comments }, replies, own] = await Promise.all([find(), detachedReplies(), people.ownLogin()]);
      const ours = replies.filter((reply) => reply.threadId === threadId);
      return [...comments.map((comment) => toComment(comment, own)), ...ours].toSorted(byId);
    },

    async add(body) {
      const found = await find();
      if (await isDetached()) return { ...(await outside.add(heading(found) + body)), body };
      const { path, position: new_position, original_position: old_position } = found.first;
      const added = await api.write('POST', inReview, { body, path, new_position, old_position }, diffCommentReply);
      return toComment(added, added.user);
    },

    edit: async (id, body) => outside.edit(id, (await isDetached()) ? heading(await find()) + body : body),

    // Asked to delete a comment on the diff, the conversation's endpoint says yes and does nothing.
    remove: async (id) =>
      (await isDetached()) ? outside.remove(id) : api.unlessMissing(api.send('DELETE', inReview + path`/${id}`)),
  };
}
