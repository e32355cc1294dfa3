import type { ReviewDraft } from '../ports/feedback.ts';
import type { Discussion, Forge } from '../ports/forge.ts';

interface Marked {
  id: string;
  url: string;
}

/**
 * A forge has no idempotency key. So: look for the marker, write only if it is not there, and look again in case
 * another writer did the same, in which case the earliest stays. `finish` is for what an earlier try left.
 */
export async function writeOnce(
  find: () => Promise<Marked[]>,
  write: () => Promise<Marked>,
  undo: (id: string) => Promise<void>,
  finish?: (id: string) => Promise<void>,
) {
  let found = await find();
  if (found[0]) await finish?.(found[0].id);
  if (found.length === 0) {
    const written = await write();
    found = await find();
    if (found.length === 0) return written.url;
  }
  const [first, ...later] = found;
  for (const { id } of later) await undo(id);
  return first?.url;
}

export function commentOnce(discussion: Discussion, mark: string, body: string): Promise<string | undefined> {
  return writeOnce(
    async () => (await discussion.comments()).filter((comment) => comment.own && comment.body.includes(mark)),
    () => discussion.add(`${mark}\n${body}`),
    (id) => discussion.remove(id),
  );
}

/** A review that has been submitted cannot be taken back, so here there is no second look. */
export async function reviewOnce(forge: Forge, number: number, mark: string, review: ReviewDraft): Promise<void> {
  const { remarks } = await forge.feedback(number);
  if (remarks.some(({ own, body }) => own && body.includes(mark))) return;
  await forge.submitReview?.(number, { ...review, body: `${mark}\n${review.body}` });
}

/** Creates the comment, or edits it in place. */
export async function keepComment(discussion: Discussion, mark: string, body: string): Promise<string | undefined> {
  const [kept, ...later] = (await discussion.comments()).filter(
    (comment) => comment.own && comment.body.includes(mark),
  );
  if (!kept) return commentOnce(discussion, mark, body);
  for (const { id } of later) await discussion.remove(id);
  await discussion.edit(kept.id, `${mark}\n${body}`);
  return kept.url;
}

/** All but the first of those with one identity. What has none is nobody's repeat. */
export function laterOfEach<T>(written: T[], identity: (item: T) => string | undefined): T[] {
  return [...Map.groupBy(written, identity)].flatMap(([known, items]) => (known ? items.slice(1) : []));
}
