import type { Expedition } from '../api/expedition.ts';
import { annotations } from '../api/group.ts';
import type { Connection } from '../ports/connection.ts';
import type { Edit, IssueText } from '../ports/tracker.ts';

export type Trust = (login: string) => Promise<boolean>;

export const trustOnIssue =
  ({ standing }: Pick<Connection, 'standing'>, issue: string): Trust =>
  async (login) =>
    (await standing(login, { issue })) === 'writer';

export function vouchedSince(metadata: Expedition['metadata']): string {
  const stated = metadata.annotations?.[annotations.vouchedAt];
  return stated && Date.parse(stated) ? stated : metadata.creationTimestamp;
}

/** Trackers count in whole seconds, so an edit in the same second may have come afterwards. */
export const editsSince = (edits: Edit[], since: string): Edit[] =>
  edits.filter(({ at }) => Date.parse(at) >= Math.floor(Date.parse(since) / 1000) * 1000);

/** The title and body without what strangers changed after `since`. Undefined if the tracker has not kept that. */
export async function vouchedText(
  issue: IssueText,
  edits: Edit[],
  since: string,
  trusts: Trust,
): Promise<IssueText | undefined> {
  const text = { title: issue.title, body: issue.body };
  for (const field of ['title', 'body'] as const) {
    const later = editsSince(edits, since).filter((edit) => edit.field === field);
    for (const { editor, before } of later) {
      if (editor !== undefined && (await trusts(editor))) continue;
      if (before === undefined) return undefined;
      text[field] = before;
      break;
    }
  }
  return text;
}
