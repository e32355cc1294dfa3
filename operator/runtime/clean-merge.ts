import { createHash } from 'node:crypto';
import { isServiceError } from '../lib/http/service-error.ts';
import {
  isDirectory,
  judgeDirectory,
  type MergeProof,
  otherParent,
  quotePath,
  type Sides,
} from '../pipeline/clean-merge.ts';
import { type Ancestry, ancestryOf, reaches, sharedRoots, shareNothing } from '../pipeline/merge-base.ts';
import type { Forge } from '../ports/forge.ts';
import type { GitObjects, TreeEntry } from '../ports/git-objects.ts';

export interface MergeClaim {
  reviewed: string;
  head: string;
  baseBranch: string;
}

const MAX_MERGE_BASE_CANDIDATES = 8;
/** Only directories that both sides changed are opened, each at four commits. */
const MAX_DIRECTORIES = 50;
const MAX_ENTRIES = 40_000;

class Unproven extends Error {}

/**
 * Whether the forge shows that `head` is nothing but the clean merge of `reviewed` and a commit of the base branch.
 * What it cannot or will not show is not clean. A fault that may pass rejects with its `ServiceError`.
 */
export async function proveCleanMerge(
  forge: Pick<Forge, 'branch' | 'objects'>,
  { reviewed, head, baseBranch }: MergeClaim,
): Promise<MergeProof> {
  const { objects } = forge;
  if (!objects) return { clean: false, why: 'the forge does not show commits and trees' };
  try {
    const base = otherParent(shown(await objects.parents(head), 'the new commit'), reviewed);
    if (!base) throw new Unproven('the new commit is not a merge of the reviewed one and one other');
    const tip = shown(await forge.branch(baseBranch), 'the base branch').sha;
    if (tip !== base && !reaches(await since(objects, base, tip), base)) {
      throw new Unproven('the commit that was merged in is not on the base branch');
    }
    const mergeBase = await onlyMergeBase(objects, reviewed, base);
    await checkTrees(objects, { mergeBase, reviewed, base, head });
    return { clean: true };
  } catch (error) {
    if (error instanceof Unproven) return { clean: false, why: error.message };
    if (!isServiceError(error, 'NotFound', 'Refused', 'Forbidden')) throw error;
    return { clean: false, why: `the forge does not show the merge (${error.message})` };
  }
}

function shown<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Unproven(`the forge does not show ${what} in full`);
  return value;
}

async function since(objects: GitObjects, from: string, tip: string): Promise<Ancestry> {
  return ancestryOf(tip, shown(await objects.commitsBetween(from, tip), 'the history of the two sides'));
}

async function onlyMergeBase(objects: GitObjects, reviewed: string, base: string): Promise<string> {
  const [ours, theirs] = await Promise.all([since(objects, base, reviewed), since(objects, reviewed, base)]);
  for (const candidate of sharedRoots(ours, theirs).slice(0, MAX_MERGE_BASE_CANDIDATES)) {
    // A list that ends at the candidate alone has everything since it already.
    const all = (known: Ancestry, tip: string) => (known.roots.size === 1 ? known : since(objects, candidate, tip));
    if (shareNothing(await all(ours, reviewed), await all(theirs, base))) return candidate;
  }
  throw new Unproven('the two sides cannot be shown to have exactly one merge base');
}

async function checkTrees(objects: GitObjects, commits: Sides<string>): Promise<void> {
  const directories: { path: string; ids?: Sides<string | undefined> }[] = [{ path: '' }];
  let entriesRead = 0;
  for (const { path, ids } of directories) {
    if (directories.length > MAX_DIRECTORIES || entriesRead > MAX_ENTRIES) {
      throw new Unproven('both sides changed too much of the same directories to compare');
    }
    const list = async (side: keyof Sides<string>) => {
      const id = ids?.[side];
      if (ids && !id) return [];
      const entries = shown(await objects.entries({ commit: commits[side], path, id }), quotePath(path));
      if (id && !isTree(id, entries)) throw new Unproven(`the forge does not list ${quotePath(path)} as git stores it`);
      entriesRead += entries.length;
      return entries;
    };
    const [mergeBase, reviewed, base, head] = await Promise.all([
      list('mergeBase'),
      list('reviewed'),
      list('base'),
      list('head'),
    ]);
    const verdict = judgeDirectory(path, { mergeBase, reviewed, base, head });
    if ('why' in verdict) throw new Unproven(verdict.why);
    directories.push(...verdict.deeper);
  }
}

/** A tree's id is the hash of its entries, so a listing that has lost or respelled any does not match. */
function isTree(id: string, entries: TreeEntry[]): boolean {
  const records = entries
    .map((entry) => ({ ...entry, order: Buffer.from(isDirectory(entry) ? `${entry.name}/` : entry.name) }))
    .sort((a, b) => Buffer.compare(a.order, b.order))
    .flatMap(({ mode, name, id }) => [Buffer.from(`${mode.replace(/^0/, '')} ${name}\0`), Buffer.from(id, 'hex')]);
  const content = Buffer.concat(records);
  const hash = createHash(id.length === 64 ? 'sha256' : 'sha1');
  return hash.update(`tree ${content.length}\0`).update(content).digest('hex') === id;
}
