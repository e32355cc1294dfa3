import * as z from 'zod';
import { path } from '../../lib/http/rest-client.ts';
import type { Feedback, Remark } from '../../ports/feedback.ts';
import type { GitLabApi } from './api.ts';
import { mentionsIn, type Note, threadReply } from './notes.ts';
import { loginOf, type People } from './people.ts';

const APPROVED = 'approved this merge request';
const OBJECTED = 'requested changes';
const COMMENTED = 'left review comments';
const REMOVED = /^(?:requested review from .* and )?removed review request for (.*)/;
/** A review's text is an ordinary note, written this shortly before the system note that records the review. */
const SUBMISSION_MS = 10_000;

const reviewerReply = z.object({ user: loginOf, state: z.string() });
const approvalsReply = z.object({
  approved_by: z.object({ user: loginOf, approved_at: z.string().nullish() }).array(),
});
const versionReply = z.object({ id: z.number(), head_commit_sha: z.string().nullable(), created_at: z.string() });

interface Reviews {
  approvals: z.infer<typeof approvalsReply>['approved_by'];
  reviewers: z.infer<typeof reviewerReply>[];
  versions: z.infer<typeof versionReply>[];
  /** Oldest first. */
  notes: (Note & { threadId?: string })[];
}

export async function reviewersOf(api: GitLabApi, iid: number) {
  return (await api.project()).get(path`/merge_requests/${iid}/reviewers`, reviewerReply.array());
}

export async function feedback(api: GitLabApi, people: People, iid: number): Promise<Feedback> {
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
      notes.map((it) => ({ ...it, threadId: individual_note ? undefined : id })),
    )
    .toSorted((a, b) => a.id - b.id);
  const reviews = { approvals, reviewers, versions, notes };
  const authors = [...verdicts(reviews), ...remarks(notes)].map(({ author }) => author);
  const writers = new Set<string>();
  for (const login of new Set(authors)) if (await people.canWrite(login)) writers.add(login);
  return {
    verdicts: verdicts(reviews).filter(({ author }) => writers.has(author)),
    remarks: remarks(notes)
      .filter(({ author }) => writers.has(author))
      .map((remark) => ({ ...remark, standing: 'writer', own: remark.author === own.username })),
    threads: [],
  };
}

/**
 * An approval names no commit and can outlive a push, so it counts for the head that the merge request had when it
 * was given. One whose time cannot be found counts for no commit.
 */
function verdicts({ approvals, reviewers, versions, notes }: Reviews): Feedback['verdicts'] {
  const headAt = (time: string | undefined) =>
    versions
      .toSorted((a, b) => a.id - b.id)
      .findLast(({ created_at }) => Date.parse(created_at) < Date.parse(time ?? ''))?.head_commit_sha ?? '';
  const lastNote = (author: string, body: string) =>
    notes.findLast((note) => note.system && note.author === author && note.body === body);

  const objectors = objectorsOf(reviewers, notes);
  return [
    ...approvals
      .filter(({ user }) => !objectors.includes(user))
      .map(({ user, approved_at }) => ({
        author: user,
        verdict: 'approved' as const,
        sha: headAt(approved_at ?? lastNote(user, APPROVED)?.created_at),
      })),
    ...objectors.map((author) => ({
      author,
      verdict: 'changesRequested' as const,
      sha: headAt(lastNote(author, OBJECTED)?.created_at),
    })),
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

/** Internal notes are left out, since what the agent reads can end up in public. */
function remarks(allNotes: Reviews['notes']): Omit<Remark, 'own' | 'standing'>[] {
  const notes = allNotes.filter((note) => !note.internal);
  /** The note that its author wrote next or last, if that was in the same submission. */
  const beside = (note: Note, offset: 1 | -1) => {
    const theirs = notes.filter((it) => it.author === note.author && (!it.system || recordsReview(it)));
    const other = theirs[theirs.indexOf(note) + offset];
    const apart = Math.abs(Date.parse(other?.created_at ?? '') - Date.parse(note.created_at));
    return apart <= SUBMISSION_MS ? other : undefined;
  };
  return notes.flatMap((note) => {
    const { author, body, threadId, position } = note;
    const remark = { id: `note-${note.id}`, author, body, at: note.created_at };
    if (note.system) return body === OBJECTED && beside(note, -1)?.system !== false ? [{ ...remark, body: '' }] : [];
    if (threadId === undefined) {
      const next = beside(note, 1);
      return next?.system && next.body !== APPROVED ? [remark] : [];
    }
    const line = position?.new_line ?? position?.old_line ?? undefined;
    return note.resolved ? [] : [{ ...remark, threadId, file: position?.new_path ?? undefined, line }];
  });
}

const recordsReview = (note: Note) => [APPROVED, OBJECTED, COMMENTED].includes(note.body);
