import * as z from 'zod';
import { path } from '../../lib/http/rest-client.ts';
import type { Comment, Discussion } from '../../ports/forge.ts';
import type { GitLabApi } from './api.ts';
import { loginOf, type People } from './people.ts';
import { withoutQuickActions } from './text.ts';

/** An issue or a merge request. Each kind has numbers of its own. */
export interface Noteable {
  kind: 'issues' | 'merge_requests';
  iid: number | string;
}

/** A note moves its item's `updated_at` only if that is over a minute old. */
export const TOUCH_LAG = 2 * 60_000;

const lineReply = z.object({ new_line: z.number().nullish(), old_line: z.number().nullish() });
export const noteReply = z.object({
  id: z.number(),
  type: z.string().nullish(),
  body: z.string(),
  author: loginOf,
  /** Written by GitLab to record what `author` did. */
  system: z.boolean(),
  internal: z.boolean().optional(),
  resolved: z.boolean().nullish(),
  position: lineReply
    .extend({ new_path: z.string().nullish(), line_range: z.object({ start: lineReply.nullish() }).nullish() })
    .nullish(),
  created_at: z.string(),
  updated_at: z.string(),
});
export const threadReply = z.object({ id: z.string(), individual_note: z.boolean(), notes: noteReply.array() });

export type Note = z.infer<typeof noteReply>;
export type NoteThread = z.infer<typeof threadReply>;

export const isResolved = ({ notes }: NoteThread) => notes.every((note) => note.system || note.resolved);

/** The logins that a system note names. */
export const mentionsIn = (text: string) => [...text.matchAll(/@([\w.-]+)/g)].map(([, login = '']) => login);

const pathOf = ({ kind, iid }: Noteable) => path`/${kind}/${iid}`;

/** Oldest first, with system notes. */
export async function notesOf(api: GitLabApi, item: Noteable): Promise<Note[]> {
  const query = { order_by: 'created_at', sort: 'asc' };
  return (await api.project()).list(`${pathOf(item)}/notes`, noteReply.array(), query);
}

/** A comment turns into a thread when someone replies, so only threads on the diff are apart from the conversation. */
export const inConversation = (note: Note) => !note.system && note.type !== 'DiffNote';

export function discussion(api: GitLabApi, people: People, item: Noteable, threadId?: string): Discussion {
  const parent = () => pathOf(item) + (threadId === undefined ? '' : path`/discussions/${threadId}`);
  const notePath = (id: string) => pathOf(item) + path`/notes/${id}`;

  async function notes(): Promise<Note[]> {
    if (threadId === undefined) return (await notesOf(api, item)).filter(inConversation);
    return (await (await api.project()).get(parent(), threadReply)).notes.filter((note) => !note.system);
  }

  return {
    async comments() {
      const [found, { username }] = await Promise.all([notes(), people.own()]);
      return found.map((note) => toComment(api, item, note, username));
    },
    async add(text) {
      const body = withoutQuickActions(text);
      const note = await (await api.project()).write('POST', `${parent()}/notes`, { body }, noteReply);
      return toComment(api, item, note, note.author);
    },
    edit: async (id, text) => (await api.project()).send('PUT', notePath(id), { body: withoutQuickActions(text) }),
    async remove(id) {
      const project = await api.project();
      await project.unlessMissing(project.send('DELETE', notePath(id)));
    },
  };
}

/** GitLab lists notes only by item, so this reads those of every item that changed lately. */
export async function commentsSince(api: GitLabApi, people: People, kind: Noteable['kind'], since: Date) {
  const [project, { username }] = await Promise.all([api.project(), people.own()]);
  const query = { state: 'all', updated_after: new Date(since.getTime() - TOUCH_LAG).toISOString() };
  const items = await project.list(`/${kind}`, z.object({ iid: z.number() }).array(), query);
  const found: { iid: number; comment: Comment }[] = [];
  for (const iid of new Set(items.map((item) => item.iid))) {
    const notes = (await project.unlessMissing(notesOf(api, { kind, iid }))) ?? [];
    const recent = notes.filter((note) => inConversation(note) && Date.parse(note.created_at) >= since.getTime());
    found.push(...recent.map((note) => ({ iid, comment: toComment(api, { kind, iid }, note, username) })));
  }
  return found.toSorted((a, b) => Number(a.comment.id) - Number(b.comment.id));
}

export const urlOf = ({ webUrl }: GitLabApi, item: Noteable, note: Note) =>
  `${webUrl}/-${pathOf(item)}#note_${note.id}`;

function toComment(api: GitLabApi, item: Noteable, note: Note, ownLogin: string): Comment {
  return {
    id: String(note.id),
    url: urlOf(api, item, note),
    author: note.author,
    own: note.author === ownLogin,
    body: note.body,
    createdAt: note.created_at,
    updatedAt: note.updated_at,
  };
}
