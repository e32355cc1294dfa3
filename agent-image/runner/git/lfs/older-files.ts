import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import type { StepLog } from '../../log.ts';
import type { Git } from '../git.ts';
import { lfsEntries, namesOf, underLfsPattern } from './repository.ts';

/** A new pattern moves no file to LFS, and every clone then shows the files that it covers as modified. */
export async function warnOfOlderFiles(git: Git, log: StepLog, base: string): Promise<void> {
  const { ok, stdout } = await git.attempt(['merge-base', base, 'HEAD']);
  if (!ok) return;
  const start = stdout.toString().trim();
  const changed = new Set(await git.list('diff', '--name-only', '--no-renames', start, 'HEAD', '--'));
  if (![...changed].some((path) => basename(path) === '.gitattributes')) return;

  const empty = (await git.output(['hash-object', '--stdin'], { input: '' })).toString().trim();
  const unchanged = (await lfsEntries(git)).filter(({ path, blob }) => !changed.has(path) && blob !== empty);
  const index = { GIT_INDEX_FILE: git.internalPath('index-for-lfs') };
  await git.output(['read-tree', start], { env: index });
  const coveredBefore = await underLfsPattern(git, unchanged, index);
  await rm(index.GIT_INDEX_FILE, { force: true });
  const older = unchanged.filter(({ path }) => !coveredBefore.has(path));
  if (older.length > 0)
    log.warn(
      `A new Git LFS pattern covers files that are still in git itself, so every clone will show them as modified. Commit them with git add --renormalize: ${namesOf(older, 3)}.`,
    );
}
