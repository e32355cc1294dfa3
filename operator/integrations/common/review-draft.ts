import { oneLine } from '../../lib/text/clip.ts';
import type { ReviewDraft } from '../../ports/feedback.ts';

export type DraftComment = ReviewDraft['comments'][number];

const HUNK = /^@@ -(\d+)(?:,\d+)? \+(\d+)(?:,\d+)? @@/;

/** Where one file's patch shows `line` of the new text. An unchanged line has an `oldLine` too. */
export function lineInPatch(patch: string, line: number): { oldLine?: number } | undefined {
  let [before, after] = [Number.NaN, Number.NaN];
  for (const text of patch.split('\n')) {
    const hunk = HUNK.exec(text);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    if (text.startsWith('+') && after++ === line) return {};
    if (text.startsWith(' ') && after++ === line) return { oldLine: before };
    if (/^[ -]/.test(text)) before++;
  }
  return undefined;
}

/** The review's text, followed by the comments that could not be put on their lines. */
export function withComments(body: string, comments: DraftComment[]): string {
  const place = ({ file, line }: DraftComment) => `\`${oneLine(file, 300).replaceAll('`', "'")}:${line}\``;
  return [body, ...comments.map((comment) => `${place(comment)}\n\n${comment.body}`)].join('\n\n---\n\n');
}
