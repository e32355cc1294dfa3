import * as z from 'zod';
import { sha } from '../../protocol/brief.ts';
import type { Workspace } from '../workspace.ts';
import type { Git } from './git.ts';
import { isConflictedPointer } from './lfs/pointer.ts';
import { smallText } from './lfs/repository.ts';

const mergeSchema = z.object({ ours: sha, theirs: sha });

export type Merge = z.infer<typeof mergeSchema>;

/** A merge stays on record until its result has been checked, even if the agent commits it. */
export function recordMerge(workspace: Workspace, merge: Merge | null): void {
  workspace.write('merge', merge);
}

export function recordedMerge(workspace: Workspace): Merge | undefined {
  return workspace.read('merge', mergeSchema);
}

export async function unfinishedMerge(git: Git, workspace: Workspace): Promise<Merge | undefined> {
  const theirs = await git.resolve('MERGE_HEAD');
  if (theirs) return { ours: await git.run('rev-parse', 'HEAD'), theirs };
  const recorded = recordedMerge(workspace);
  if (recorded && (await git.contains(recorded.theirs))) return recorded;
  // A cherry-pick or a stash can conflict too.
  if ((await git.list('ls-files', '--unmerged')).length === 0) return undefined;
  const head = await git.run('rev-parse', 'HEAD');
  return { ours: head, theirs: head };
}

/** Read from the files, since `git add` and `git commit` accept conflict markers without a word. */
export async function conflictedFiles(git: Git, merge: Merge): Promise<string[]> {
  const marked = (await markedFiles(git, merge)).union(await markedPointers(git, merge));
  return [...marked.union(await undecidedFiles(git))].sort();
}

/** The files whose resolution the index still lacks. */
export async function unresolvedInIndex(git: Git, merge: Merge): Promise<string[]> {
  const unmerged = await git.list('diff', '--name-only', '--diff-filter=U');
  return [...(await markedFiles(git, merge, '--cached')).union(new Set(unmerged))];
}

async function markedFiles(git: Git, { ours, theirs }: Merge, ...options: string[]): Promise<Set<string>> {
  const markersAgainst = async (commit: string) =>
    new Set(await git.list('diff', ...options, '--name-only', '-G^(<{7}|>{7})( |$)', commit, '--'));
  // A marker that either side already had is content, such as a test fixture.
  return (await markersAgainst(ours)).intersection(await markersAgainst(theirs));
}

/** The LFS filter takes a pointer with markers in it for the file's new content, and so hides them from `git diff`. */
async function markedPointers(git: Git, { ours, theirs }: Merge): Promise<Set<string>> {
  const changedSince = async (commit: string) => new Set(await git.list('diff', '--name-only', commit, '--'));
  const merged = (await changedSince(ours)).intersection(await changedSince(theirs));
  return new Set(merged.values().filter((path) => isConflictedPointer(smallText(git, path))));
}

/** For a binary file, or one that a side deleted, git writes no markers and leaves one side's version. */
async function undecidedFiles(git: Git): Promise<Set<string>> {
  const undecided = new Set<string>();
  for (const entry of await git.list('ls-files', '--unmerged')) {
    const [, mode, blob, path] = entry.match(/^(\d+) (\w+) [23]\t(.*)$/s) ?? [];
    if (!path) continue;
    // Only `git add` shows that a submodule's commit was chosen.
    if (mode === '160000') undecided.add(path);
    const { stdout } = await git.attempt(['hash-object', '--', path]);
    if (stdout.toString().trim() === blob) undecided.add(path);
  }
  return undecided;
}
