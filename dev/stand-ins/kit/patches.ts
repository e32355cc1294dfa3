/** A line of a patch, with its numbers on the sides that have it. */
export interface PatchLine {
  text: string;
  oldLine?: number;
  newLine?: number;
}

/** The hunks of one file's patch. Each begins with its header. */
export function hunksOf(patch = ''): PatchLine[][] {
  return patch.split(/\n(?=@@)/).map((hunk) => {
    let [, before = 0, after = 0] = /^@@ -(\d+)\S* \+(\d+)/.exec(hunk)?.map(Number) ?? [];
    return hunk.split('\n').map((text) => ({
      text,
      oldLine: /^[ -]/.test(text) ? before++ : undefined,
      newLine: /^[ +]/.test(text) ? after++ : undefined,
    }));
  });
}

/** The hunk that shows `line` of the new text, cut after that line. */
export function hunkUpTo(patch: string | undefined, line: number): PatchLine[] | undefined {
  const isIt = ({ newLine }: PatchLine) => newLine === line;
  const hunk = hunksOf(patch).find((lines) => lines.some(isIt));
  return hunk?.slice(0, hunk.findIndex(isIt) + 1);
}

export const textOf = (lines: PatchLine[] = []) => lines.map(({ text }) => text).join('\n');
