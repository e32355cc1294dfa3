import { clip } from '../lib/text/clip.ts';
import type { TreeEntry } from '../ports/git-objects.ts';

/** `why` is a clause for a person. It may quote a file's name, which is untrusted text. */
export type MergeProof = { clean: true } | { clean: false; why: string };

/** The same thing in the merge base, the reviewed commit, the base branch's commit, and the merge of those two. */
export type Sides<T> = Record<'mergeBase' | 'reviewed' | 'base' | 'head', T>;

/** `deeper`: subdirectories that both sides changed, and their trees. The rest of the directory is merged cleanly. */
export type DirectoryVerdict = { why: string } | { deeper: { path: string; ids: Sides<string | undefined> }[] };

const DIRECTORY = '040000';
const MAX_QUOTED_PATH = 120;
/** A slash would pass for a path, and U+FFFD stands for any bytes that are not UTF-8. */
const AMBIGUOUS_NAME = /^\.{0,2}$|[/\0\uFFFD]/;

type Entry = TreeEntry | undefined;

export const isDirectory = (entry: Entry) => entry?.mode === DIRECTORY;
export const quotePath = (path: string) => (path ? JSON.stringify(clip(path, MAX_QUOTED_PATH)) : 'the top directory');

const same = (a: Entry, b: Entry) => a?.id === b?.id && a?.mode === b?.mode;

export function mapSides<T, U>(sides: Sides<T>, map: (value: T) => U): Sides<U> {
  return {
    mergeBase: map(sides.mergeBase),
    reviewed: map(sides.reviewed),
    base: map(sides.base),
    head: map(sides.head),
  };
}

/** The parent that is not `reviewed`, if there are exactly those two. */
export function otherParent(parents: string[], reviewed: string): string | undefined {
  const others = parents.filter((sha) => sha !== reviewed);
  return parents.length === 2 && others.length === 1 ? others[0] : undefined;
}

/** Whether `head` has, for each name in one directory, what the side that changed it has. */
export function judgeDirectory(directory: string, listings: Sides<TreeEntry[]>): DirectoryVerdict {
  if (Object.values(listings).some(isAmbiguous)) {
    return { why: `the names in ${quotePath(directory)} cannot be told apart` };
  }
  const byName = mapSides(listings, (entries) => new Map(entries.map((entry) => [entry.name, entry])));
  const deeper = [];
  for (const name of new Set(Object.values(byName).flatMap((entries) => [...entries.keys()]))) {
    const path = directory ? `${directory}/${name}` : name;
    const entries = mapSides(byName, (side) => side.get(name));
    const outcome = judgeEntry(entries);
    if (outcome === 'deeper') deeper.push({ path, ids: mapSides(entries, (entry) => entry?.id) });
    else if (outcome !== 'clean') return { why: `${quotePath(path)} ${FLAWS[outcome]}` };
  }
  return { deeper };
}

const FLAWS = {
  altered: 'is not what merging the two sides gives',
  bothChanged: 'was changed on both sides',
  removed: 'was moved or removed on one side, and touched on the other',
  clash: 'is a file on one side and a directory on another',
};

function judgeEntry({ mergeBase, reviewed, base, head }: Sides<Entry>): 'clean' | 'deeper' | keyof typeof FLAWS {
  const takes = (winner: Entry) => (same(head, winner) ? 'clean' : 'altered');
  if (same(reviewed, mergeBase)) return takes(base);
  if (same(base, mergeBase)) return takes(reviewed);
  // Git finds renames by likeness, which ids do not show. So whatever is gone may have been renamed, even on both sides.
  if (!reviewed || !base) return 'removed';
  if ([base, mergeBase ?? base].some((entry) => isDirectory(entry) !== isDirectory(reviewed))) return 'clash';
  if (!isDirectory(reviewed)) return same(reviewed, base) ? takes(base) : 'bothChanged';
  // Even two equal directories are opened: the same file may have left them for different places.
  return !head || isDirectory(head) ? 'deeper' : 'altered';
}

function isAmbiguous(entries: TreeEntry[]): boolean {
  const names = entries.map(({ name }) => name);
  return new Set(names).size < names.length || names.some((name) => AMBIGUOUS_NAME.test(name));
}
