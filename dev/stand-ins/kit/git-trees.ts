import { runGit } from './git-process.ts';
import type { GitRepository } from './git-repository.ts';

/** What is directly in a tree or a commit's root. Undefined if there is no such thing. */
export async function listTree({ directory }: GitRepository, treeish: string) {
  const { stdout, ok } = await runGit(directory, ['ls-tree', '-z', '--end-of-options', treeish], { allow: [128] });
  if (!ok) return undefined;
  const entries = [...stdout.toString().matchAll(/(\d+) (\w+) (\w+)\t([^\0]*)\0/g)];
  return entries.map(([, mode = '', type = '', sha = '', path = '']) => ({ path, mode, type, sha }));
}
