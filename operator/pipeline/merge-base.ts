import type { CommitLink } from '../ports/git-objects.ts';

/** What a list of commits shows of one commit's history. All of that history is in `commits`, or behind `roots`. */
export interface Ancestry {
  commits: Set<string>;
  /** Where the list ends: ancestors that it names only as parents, or the tip itself if that is not listed. */
  roots: Set<string>;
}

/** Follows parents from `tip`, so that neither a list's order nor a stray commit in it counts. */
export function ancestryOf(tip: string, listed: CommitLink[]): Ancestry {
  const parentsOf = new Map(listed.map(({ sha, parents }) => [sha, parents]));
  const ancestry: Ancestry = { commits: new Set(), roots: new Set() };
  const reached = new Set([tip]);
  for (const sha of reached) {
    const parents = parentsOf.get(sha);
    (parents ? ancestry.commits : ancestry.roots).add(sha);
    for (const parent of parents ?? []) reached.add(parent);
  }
  return ancestry;
}

export const reaches = ({ commits, roots }: Ancestry, sha: string) => commits.has(sha) || roots.has(sha);

/** The commits at which both lists end. Each is an ancestor of both sides. */
export const sharedRoots = (ours: Ancestry, theirs: Ancestry) => [...ours.roots].filter((sha) => theirs.roots.has(sha));

/**
 * Given all that each side has since a common ancestor: that ancestor is their only merge base if they share nothing since.
 * The forge's own choice of a merge base is never asked for. It names one of several, and a commit's author can sway which.
 */
export const shareNothing = (ours: Ancestry, theirs: Ancestry) =>
  [...ours.commits].every((sha) => !theirs.commits.has(sha));
