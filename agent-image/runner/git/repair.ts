import { existsSync } from 'node:fs';
import { glob, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { sha } from '../../protocol/brief.ts';
import type { StepContext } from '../context.ts';
import type { Workspace } from '../workspace.ts';
import { clone, remoteRef } from './clone.ts';
import { recordedMerge } from './conflicts.ts';
import type { Git } from './git.ts';
import { checkOutPointers } from './lfs/download.ts';

/**
 * The anchor is the last commit of the remote that the files are known to build on. It is kept outside .git: with it,
 * the files alone are enough to recover the work. A repository without one was never fully checked out.
 */
export function recordAnchor(workspace: Workspace, commit: string): void {
  workspace.write('anchor', commit);
}

export function readAnchor(workspace: Workspace): string | undefined {
  return workspace.read('anchor', sha);
}

/** Leaves a sound repository in the workspace, whatever an earlier step left. Says whether it has just fetched. */
export async function ensureRepository(git: Git, context: StepContext): Promise<{ fetched: boolean }> {
  const anchor = readAnchor(context.workspace);
  if (anchor && (await isSound(git))) return { fetched: false };
  if (anchor && (await hasFiles(git))) await rebuildAround(anchor, git, context);
  else await cloneAfresh(git, context);
  return { fetched: true };
}

/** Only call this when no other git can be running: every lock is then a killed process's. */
export async function removeStaleLocks(git: Git): Promise<void> {
  for await (const lock of glob(['*.lock', '{refs,logs}/**/*.lock'], { cwd: git.internalPath() })) {
    await rm(git.internalPath(lock), { force: true });
  }
}

async function isSound(git: Git): Promise<boolean> {
  if (!existsSync(git.internalPath('HEAD'))) return false;
  await removeStaleLocks(git);
  if (!existsSync(git.internalPath('index')) || !(await git.succeeds('ls-files', '--unmerged'))) {
    await rm(git.internalPath('index'), { force: true });
    if (!(await git.succeeds('read-tree', 'HEAD'))) return false;
  }
  // A kill damages loose objects, not packs, and checking those of a large repository takes minutes.
  // Without the packs, git takes a reflog that names a packed commit for damage.
  return (
    (await git.resolve('HEAD^{tree}')) !== undefined &&
    (await git.succeeds('fsck', '--no-full', '--no-reflogs', '--no-dangling'))
  );
}

async function hasFiles(git: Git): Promise<boolean> {
  return existsSync(git.directory) && (await readdir(git.directory)).some((name) => name !== '.git');
}

async function rebuildAround(anchor: string, git: Git, context: StepContext): Promise<void> {
  await clone(git, context);
  if (!(await git.resolve(`${anchor}^{commit}`))) return cloneAfresh(git, context);
  await git.run('symbolic-ref', 'HEAD', `refs/heads/${context.brief.branch}`);
  await git.run('reset', '--quiet', '--mixed', anchor);
  const merging = recordedMerge(context.workspace)?.theirs;
  if (merging && (await git.resolve(`${merging}^{commit}`))) await writeFile(git.internalPath('MERGE_HEAD'), merging);
  context.log.warn('The workspace was damaged and has been rebuilt. Its unpushed work is kept as uncommitted edits.');
}

async function cloneAfresh(git: Git, context: StepContext): Promise<void> {
  const { brief, workspace, log } = context;
  for (const record of ['anchor', 'leftovers', 'by-products']) workspace.write(record, null);
  if (await hasFiles(git)) {
    await rm(workspace.damagedRepository, { recursive: true, force: true });
    await rename(git.directory, workspace.damagedRepository);
    log.warn(`The workspace was damaged and has been cloned again. Its files are in ${workspace.damagedRepository}.`);
  }
  await rm(git.directory, { recursive: true, force: true });
  await clone(git, context);
  const start =
    (await git.resolve(remoteRef(brief.branch))) ?? (await git.run('rev-parse', remoteRef(brief.baseBranch)));
  await checkOutPointers(git, '-B', brief.branch, start);
  recordAnchor(workspace, start);
}
