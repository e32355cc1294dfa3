import { lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { sha } from '../../protocol/brief.ts';
import type { StepContext } from '../context.ts';
import type { Git } from './git.ts';
import { trackedAmong } from './hiding.ts';
import { type Leftover, type Leftovers, noteSchema } from './leftovers.ts';
import { checkOut, collidesWith, fingerprint, pathsOf, uncommittedFiles, unstage } from './status.ts';

const recordSchema = z.object({
  head: sha,
  files: z.array(
    z.object({ path: z.string(), isDeleted: z.boolean(), ...noteSchema.pick({ writer: true, isLeft: true }).shape }),
  ),
});

/** What CI would not have. It runs `setup` too, and its clone has the same line endings. */
export const isAbsentInCi = ({ writer }: Leftover): boolean => writer !== 'setup' && writer !== 'checkout';

/** Runs a check, which returns its failure. If it passes but has changed a file that was hidden from it, it is shown that. */
export async function checkForDrift<Failure>(
  leftovers: Leftovers,
  command: 'verify' | 'hook',
  check: () => Promise<Failure | undefined>,
): Promise<Failure | undefined> {
  const hidden = new Set(trackedAmong(await leftovers.list()));
  const failure = await leftovers.during(command, check);
  if (failure || hidden.size === 0) return failure;
  const hasDrifted = (await leftovers.list()).some(({ path, writer }) => writer === command && hidden.has(path));
  return hasDrifted ? leftovers.during(command, check) : undefined;
}

/** Runs `run` with `files` as HEAD has them, and then puts them back. */
export async function withoutFiles<T>(
  git: Git,
  context: StepContext,
  leftovers: Leftovers,
  all: Leftover[],
  run: () => Promise<T>,
): Promise<T> {
  // A submodule is left where it is.
  const files = all.filter(({ path, change }) => change !== 'modified' || fingerprint(git, path) !== 'folder');
  if (files.length === 0) return run();
  const { workspace } = context;
  rmSync(workspace.setAside, { recursive: true, force: true });
  workspace.write('set-aside', {
    head: await git.run('rev-parse', 'HEAD'),
    files: files.map((file) => ({
      path: file.path,
      isDeleted: fingerprint(git, file.path) === 'absent' || file.change === 'deleted',
      writer: file.writer,
      isLeft: file.isLeft,
    })),
  });
  await unstage(git, pathsOf(files.filter(({ staged }) => staged !== 'none')));
  for (const { path, change } of files) if (change !== 'deleted') move(git.directory, workspace.setAside, path);
  // One that is modified as soon as it is checked out stays away, or git would not merge it.
  await checkOut(git, pathsOf(files.filter(({ change, writer }) => change !== 'new' && writer !== 'checkout')));
  // After an error or a kill, the next step puts them back.
  const result = await run();
  await putBack(git, context, leftovers);
  return result;
}

/** A file that a merge has changed meanwhile stays as the merge has it. The agent's version is kept beside the clone. */
export async function putBack(git: Git, { workspace, brief, log }: StepContext, leftovers: Leftovers): Promise<void> {
  const record = workspace.read('set-aside', recordSchema);
  if (!record) return;
  const since = await git.attempt(['diff', '-z', '--cached', '--name-only', record.head, '--']);
  const hasChanged = collidesWith(since.stdout.toString().split('\0'));
  const keptIn = join(workspace.displaced, brief.step);
  const kept: string[] = [];
  const rewritten = new Set(pathsOf((await uncommittedFiles(git)).filter(({ change }) => change !== 'deleted')));
  // Deletions go first, because a folder may have taken a file's place.
  for (const { path, isDeleted, writer } of record.files.sort((a, b) => +b.isDeleted - +a.isDeleted)) {
    // A check's newer output is the one that fits the commits.
    if ((writer === 'verify' || writer === 'hook') && rewritten.has(path)) continue;
    if (hasChanged(path)) {
      if (writer === 'agent' && move(workspace.setAside, keptIn, path)) kept.push(path);
    } else if (!isDeleted) move(workspace.setAside, git.directory, path);
    else if (!['absent', 'folder'].includes(fingerprint(git, path))) rmSync(join(git.directory, path));
  }
  leftovers.note(record.files.filter(({ path }) => !hasChanged(path)));
  workspace.write('set-aside', null);
  rmSync(workspace.setAside, { recursive: true, force: true });
  if (kept.length > 0)
    log.warn(`Uncommitted files were in the way of new commits, and are now in ${keptIn}: ${kept.join(', ')}`);
}

export function move(from: string, to: string, path: string): boolean {
  const [source, target] = [join(from, path), join(to, path)];
  if (!lstatSync(source, { throwIfNoEntry: false })) return false;
  mkdirSync(dirname(target), { recursive: true });
  rmSync(target, { recursive: true, force: true });
  renameSync(source, target);
  return true;
}
