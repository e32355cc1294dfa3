import { readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import * as z from 'zod';
import type { StepContext } from '../../context.ts';
import { Git } from '../git.ts';
import { move } from '../set-aside.ts';
import { checkOut, fingerprint, pathsOf, type Uncommitted, uncommittedFiles, unstage } from '../status.ts';
import { gitlinks, isFolder } from './declared.ts';
import { mayHaveSubmodules } from './placed.ts';
import { listOf } from './wording.ts';

/** While the agent runs: the fingerprints of what commands had changed before, by path from the checkout. */
const recordName = 'read-only-files';
const recordSchema = z.array(z.tuple([z.string(), z.string()]));

async function submodulesIn(git: Git, context: StepContext): Promise<Git[]> {
  if (!git.has('') || !mayHaveSubmodules(git)) return [];
  const found: Git[] = [];
  for (const path of (await gitlinks(git).catch(() => new Map<string, string>())).keys()) {
    const submodule = new Git(join(git.directory, path), context);
    if (isFolder(submodule.directory)) found.push(submodule, ...(await submodulesIn(submodule, context)));
  }
  return found;
}

function siblingsOf(git: Git, context: StepContext): Git[] {
  const folders = (context.brief.siblings ?? []).map((name) => join(dirname(git.directory), name));
  return folders.filter(isFolder).map((folder) => new Git(folder, context));
}

async function changesIn(git: Git): Promise<Uncommitted[]> {
  if (git.has('')) {
    // A repository that git cannot read is replaced, and its files are kept, when the submodules are next checked out.
    const files = await uncommittedFiles(git).catch(() => []);
    return files.filter(({ path }) => fingerprint(git, path) !== 'folder');
  }
  // Git shows nothing that is written into the empty folder of a submodule.
  return readdirSync(git.directory, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => ({
      path: relative(git.directory, join(entry.parentPath, entry.name)),
      change: 'new',
      staged: 'none',
    }));
}

const fromCheckout = (checkout: Git, git: Git, path: string) => relative(checkout.directory, join(git.directory, path));

/** Before the agent runs. What `setup` has built or patched in a submodule is not the agent's, and stays. */
export async function watchReadOnlyFiles(checkout: Git, context: StepContext): Promise<void> {
  if (!mayHaveSubmodules(checkout) && !context.brief.siblings) return;
  const before: z.infer<typeof recordSchema> = [];
  for (const git of [...(await submodulesIn(checkout, context)), ...siblingsOf(checkout, context)])
    for (const { path } of await changesIn(git))
      before.push([fromCheckout(checkout, git, path), fingerprint(git, path)]);
  context.workspace.write(recordName, before);
}

/**
 * Undoes the agent's edits in submodules and siblings, which no push would carry and which `verify` must not pass by.
 * Its versions are kept beside the clone. Also called when a workspace is opened, because the agent may have been killed.
 */
export async function undoReadOnlyEdits(checkout: Git, context: StepContext): Promise<string[]> {
  const { workspace, brief, log } = context;
  const record = workspace.read(recordName, recordSchema);
  if (!record) return [];
  const before = new Map(record);
  const keptIn = join(workspace.displaced, brief.step);
  const siblings = siblingsOf(checkout, context);
  // Its commits there become edits. In a submodule they show as a move of it.
  for (const git of siblings) await git.attempt(['reset', '--quiet', '--mixed', 'refs/remotes/origin/HEAD']);
  const undone: string[] = [];
  for (const git of [...(await submodulesIn(checkout, context)), ...siblings]) {
    const nameOf = (path: string) => fromCheckout(checkout, git, path);
    const edits = (await changesIn(git)).filter(({ path }) => before.get(nameOf(path)) !== fingerprint(git, path));
    await unstage(git, pathsOf(edits.filter(({ staged }) => staged !== 'none')));
    for (const { path } of edits) move(git.directory, join(keptIn, nameOf('').replace(/^\.\.\//, '')), path);
    await checkOut(git, pathsOf(edits.filter(({ change }) => change !== 'new')));
    undone.push(...pathsOf(edits).map(nameOf));
  }
  workspace.write(recordName, null);
  if (undone.length > 0)
    log.warn(
      `Edits in a submodule or another repository cannot be pushed, and were moved to ${keptIn}: ${listOf(undone, 5)}`,
    );
  return undone;
}
