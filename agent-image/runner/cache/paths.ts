import { foldersOf } from '../git/status.ts';

/** Each once, in order, with no slash at its end, and without those that lie in another. */
export function outermost(paths: string[]): string[] {
  const all = new Set(paths.map((path) => path.replace(/\/$/, '')));
  return [...all].filter((path) => !foldersOf(path).some((folder) => all.has(folder))).sort();
}

/** What follows `~/`. Undefined for a path in the repository. */
export const belowHome = (path: string): string | undefined => (path.startsWith('~/') ? path.slice(2) : undefined);
