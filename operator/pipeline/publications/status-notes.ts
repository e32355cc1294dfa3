import type { ExpeditionStatus } from '../../api/expedition-status.ts';

/** The list under the status table. Each note is one line of Markdown, in which other people's text is already inert. */
export function notesFor(_status: ExpeditionStatus): string[] {
  return [];
}
