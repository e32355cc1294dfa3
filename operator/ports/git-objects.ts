/** Commits and trees as git stores them. Commits are named by full ids. Undefined: the forge lacks it, or it is too large. */
export interface GitObjects {
  parents(sha: string): Promise<string[] | undefined>;
  /**
   * The commits that `head` has and `base` lacks, in no order. Forges also list some that `base` has, where the two have
   * several merge bases or dates run backwards. Undefined or empty if they share no history.
   */
  commitsBetween(base: string, head: string): Promise<CommitLink[] | undefined>;
  /** All that is directly in the directory, in no order. */
  entries(directory: Directory): Promise<TreeEntry[] | undefined>;
}

export interface CommitLink {
  sha: string;
  parents: string[];
}

/** Some forges find a tree by its id, and some by commit and path. */
export interface Directory {
  commit: string;
  /** Empty for the root. */
  path: string;
  /** Absent for the root. */
  id?: string;
}

export interface TreeEntry {
  name: string;
  /** Six octal digits: 100644, 100755, 120000 for a symlink, 160000 for a submodule, 040000 for a directory. */
  mode: string;
  id: string;
}
