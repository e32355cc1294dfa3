import { isServiceError } from '../lib/http/service-error.ts';
import type { Facts } from '../pipeline/reads.ts';
import type { Forge } from '../ports/forge.ts';
import { proveCleanMerge } from './clean-merge.ts';

/** How many updates may have been made between two looks. */
const maxChain = 5;

/** Follows first parents from `head` back to `reviewed`, and proves each merge on the way. */
export async function proveCleanUpdates(
  forge: Pick<Forge, 'branch' | 'objects'>,
  { reviewed, head, baseBranch }: Facts['update']['query'],
): Promise<Facts['update']['answer']> {
  const commits = [head];
  for (let commit = head; ; commits.push(commit)) {
    const parents = await parentsOf(forge, commit);
    const [first] = parents ?? [];
    const unproven = (why: string) => ({ clean: false, why, isMerge: commit !== head }) as const;
    if (!parents) return unproven('the forge does not show its parents');
    if (!first || parents.length !== 2) return unproven('it brings a commit that is not a merge of two');
    if (parents.includes(reviewed)) break;
    if (commits.length === maxChain) return unproven(`more than ${maxChain} merges were made at once`);
    commit = first;
  }
  for (const [index, commit] of commits.entries()) {
    const proof = await proveCleanMerge(forge, { reviewed: commits[index + 1] ?? reviewed, head: commit, baseBranch });
    if (!proof.clean) return { ...proof, isMerge: true };
  }
  return { clean: true, commits };
}

async function parentsOf({ objects }: Pick<Forge, 'objects'>, commit: string): Promise<string[] | undefined> {
  try {
    return await objects?.parents(commit);
  } catch (error) {
    if (isServiceError(error, 'NotFound', 'Refused', 'Forbidden')) return undefined;
    throw error;
  }
}
