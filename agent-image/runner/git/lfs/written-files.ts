import type { Git } from '../git.ts';
import { maxPointerBytes, type Pointer, parsePointer } from './pointer.ts';
import type { Entry } from './repository.ts';

export type WrittenFile = Entry & { size: number; pointer?: Pointer };

/** git-lfs leaves an empty file as it is. */
export const isRaw = ({ size, pointer }: WrittenFile): boolean => size > 0 && !pointer;

export const keyOf = ({ blob, path }: Entry): string => `${blob} ${path}`;

/** The plain files that `commits` add or change. Of a merge, only those that none of its parents has. */
export async function writtenFiles(git: Git, commits: string[]): Promise<WrittenFile[]> {
  const diff = ['diff-tree', '--stdin', '--no-commit-id', '-r', '-c', '--root', '--raw', '--no-renames', '-z'];
  const changes = (await git.output(diff, { input: linesOf(commits) })).toString();
  const entries = [...changes.matchAll(/(:+)([^\0]*)\0([^\0]*)\0/g)].flatMap(([, colons = '', fields, path = '']) => {
    // One mode and then one blob for each parent, each followed by the commit's own.
    const words = fields?.split(' ') ?? [];
    const [mode, blob] = [words[colons.length], words[2 * colons.length + 1]];
    return mode?.startsWith('100') && blob ? [{ mode, blob, path }] : [];
  });
  const blobs = entries.map(({ blob }) => blob);
  const listed = await git.output(['cat-file', '--batch-check=%(objectsize)'], { input: linesOf(blobs) });
  const sizes = listed.toString().split('\n').map(Number);
  const small = blobs.filter((_, index) => (sizes[index] ?? 0) <= maxPointerBytes);
  const texts = await textsOf(git, small);
  return entries.map((entry, index) => ({
    ...entry,
    size: sizes[index] ?? 0,
    pointer: parsePointer(texts.get(entry.blob) ?? ''),
  }));
}

const linesOf = (ids: string[]) => ids.map((id) => `${id}\n`).join('');

async function textsOf(git: Git, blobs: string[]): Promise<Map<string, string>> {
  const output = await git.output(['cat-file', '--batch=%(objectsize)'], { input: linesOf(blobs) });
  const texts = new Map<string, string>();
  let at = 0;
  for (const blob of blobs) {
    const start = output.indexOf('\n', at) + 1;
    const end = start + Number(output.toString('utf8', at, start));
    texts.set(blob, output.toString('utf8', start, end));
    at = end + 1;
  }
  return texts;
}
