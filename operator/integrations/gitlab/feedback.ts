import * as z from 'zod';
import { path } from '../../lib/http/rest-client.ts';
import type { Feedback, Remark, Thread, Verdict } from '../../ports/feedback.ts';
import type { Forge } from '../../ports/forge.ts';
import { standings } from '../common/standings.ts';
import type { GitLabApi } from './api.ts';
import { inConversation, isResolved, mentionsIn, type Note, type NoteThread, threadReply, urlOf } from './notes.ts';
import { loginOf, type People } from './people.ts';
import { OBJECTED, type Reviewer, reviewersOf, versionReply } from './reviews.ts';

const APPROVED = 'approved this merge request';
const KINDS = new Map<string, Remark['review']>([
  [APPROVED, 'approved'],
  [OBJECTED, 'changesRequested'],
  ['left review comments', 'commented'],
]);
/** Replaces so many lines above and below the comment's own. */
const SUGGESTION = /^`{3,}suggestion:-(\d+)\+(\d+)/m;
const REMOVED = /^(?:requested review from .* and )?removed review request for (.*)/;
/** A review's text is an ordinary note, written this shortly before the system note that records the review. */
const SUBMISSION_MS = 10_000;

const approvalsReply = z.object({
  approved_by: z.object({ user: loginOf, approved_at: z.string().nullish() }).array(),
});

interface Reviews {
  approvals: z.infer<typeof approvalsReply>['approved_by'];
  reviewers: Reviewer[];
  versions: z.infer<typeof versionReply>[];
  /** Oldest first. */
  notes: (Note & { threadId?: string })[];
}

export function feedback(api: GitLabApi, people: People): Forge['feedback'] {
  const standingsIn = standings(people.standing);

  return async (iid) => {
    const project = await api.project();
    const at = path`/merge_requests/${iid}`;
    const [{ approved_by: approvals }, reviewers, threads, versions, own] = await Promise.all([
      project.get(`${at}/approvals`, approvalsReply),
      reviewersOf(api, iid),
      project.list(`${at}/discussions`, threadReply.array()),
      project.list(`${at}/versions`, versionReply.array()),
      people.own(),
    ]);
    const notes = threads
      .flatMap(({ id, individual_note, notes }) =>
        notes.map((it) => ({ ...it, threadId: individual_note || it.system ? undefined : id })),
      )
      .toSorted((a, b) => a.id - b.id);
    const given = verdicts({ approvals, reviewers, versions, notes });
    const said = remarks(notes, (note) => urlOf(api, { kind: 'merge_requests', iid }, note));
    const standingOf = await standingsIn(iid, [...given.map(({ author, sha }) => ({ author, id: sha })), ...said]);

    const found: Feedback = { verdicts: [], remarks: [], threads: [] };
    for (const verdict of given) {
      // Being trusted is enough to object, but an approval takes write access.
      const isHeard = verdict.verdict === 'changesRequested' && standingOf(verdict.author) === 'writer';
      if (isHeard || (await people.canWrite(verdict.author))) found.verdicts.push(verdict);
    }
    for (const remark of said) {
      const { author } = remark;
      const bot = (await people.isBot(author)) && { isBot: true };
      found.remarks.push({ ...remark, standing: standingOf(author), own: author === own.username, ...bot });
    }
    const named = new Set(said.map(({ threadId }) => threadId));
    return { ...found, threads: threads.filter(({ id }) => named.has(id)).map(toThread) };
  };
}

function toThread(thread: NoteThread): Thread {
  const { position, body = '' } = thread.notes[0] ?? {};
  const state = { id: thread.id, resolved: isResolved(thread), file: position?.new_path ?? undefined };
  const line = position?.new_line ?? position?.old_line;
  if (!line) return state;
  const [, above, below] = SUGGESTION.exec(body) ?? [];
  const start = position?.line_range?.start;
  const first = above ? Math.max(line - Number(above), 1) : (start?.new_line ?? start?.old_line ?? line);
  const last = line + Number(below ?? 0);
  return { ...state, startLine: first < last ? first : undefined, line: last };
}

/**
 * An approval names no commit and can outlive a push, so it counts for the head that the merge request had when it
 * was given. One whose time cannot be found counts for no commit.
 */
function verdicts({ approvals, reviewers, versions, notes }: Reviews): Verdict[] {
  const headAt = (time: string | undefined) =>
    versions
      .toSorted((a, b) => a.id - b.id)
      .findLast(({ created_at }) => Date.parse(created_at) < Date.parse(time ?? ''))?.head_commit_sha ?? '';
  const lastNote = (author: string, body: string) =>
    notes.findLast((note) => note.system && note.author === author && note.body === body);

  const given = (author: string, verdict: Verdict['verdict'], at?: string) => ({
    author,
    verdict,
    sha: headAt(at),
    at,
  });

  const objectors = objectorsOf(reviewers, notes);
  return [
    ...approvals
      .filter(({ user }) => !objectors.includes(user))
      .map(({ user, approved_at }) => given(user, 'approved', approved_at ?? lastNote(user, APPROVED)?.created_at)),
    ...objectors.map((author) => given(author, 'changesRequested', lastNote(author, OBJECTED)?.created_at)),
  ];
}

/**
 * A request for changes stands until its author approves or is removed as a reviewer. The reviewers' states do not
 * suffice: a later comment overwrites one, and someone who was never asked for a review has none.
 */
function objectorsOf(reviewers: Reviews['reviewers'], notes: Note[]): string[] {
  const objectors = new Set<string>();
  for (const { author, body } of notes.filter((note) => note.system)) {
    if (body === OBJECTED) objectors.add(author);
    if (body === APPROVED) objectors.delete(author);
    const removed = REMOVED.exec(body)?.[1] ?? '';
    for (const login of mentionsIn(removed)) objectors.delete(login);
  }
  for (const { user, state } of reviewers) if (state === 'requested_changes') objectors.add(user);
  return [...objectors];
}

function remarks(notes: Reviews['notes'], urlOf: (note: Note) => string): Omit<Remark, 'own' | 'standing'>[] {
  const byAuthor = Map.groupBy(
    notes.filter((note) => !note.internal && (!note.system || KINDS.has(note.body))),
    ({ author }) => author,
  );
  /** What its author wrote in the same submission. */
  const around = (note: Note) =>
    (byAuthor.get(note.author) ?? []).filter(
      (it) => Math.abs(Date.parse(it.created_at) - Date.parse(note.created_at)) <= SUBMISSION_MS,
    );
  return notes.flatMap((note) => {
    const { id, author, body, threadId } = note;
    const commentId = inConversation(note) ? String(id) : undefined;
    const remark = { id: `note-${id}`, commentId, author, body, at: note.created_at, url: urlOf(note), threadId };
    if (note.system) {
      const isWordless = body === OBJECTED && around(note).findLast((it) => it.id < id)?.system !== false;
      return isWordless ? { ...remark, body: '', review: KINDS.get(body) } : [];
    }
    if (note.internal) return { ...remark, isConfidential: true };
    // A review's comments come first, then its text, and then the record.
    const next = around(note).find((it) => it.id > id && (it.system || threadId === undefined));
    return { ...remark, review: next?.system ? KINDS.get(next.body) : undefined };
  });
}
