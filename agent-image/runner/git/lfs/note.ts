import type { Brief } from '../../../protocol/brief.ts';
import { remoteRef } from '../clone.ts';
import type { Git } from '../git.ts';
import { pointerFiles } from './download.ts';
import { lfsEntries, namesOf, usesLfs } from './repository.ts';

const mostNames = 30;

/** What an agent cannot see for itself about the checkout's LFS files. */
export async function lfsNote(git: Git, { task, baseBranch }: Brief): Promise<string> {
  if (!(await usesLfs(git))) return '';
  const missing = await pointerFiles(git);
  // Otherwise a change could be kept from its judge by putting the file under an LFS pattern.
  const changed = 'commit' in task && task.commit ? await changedFiles(git, remoteRef(baseBranch)) : [];
  const quoted = (files: { path: string }[]) =>
    namesOf(
      files.map(({ path }) => ({ path: JSON.stringify(path) })),
      mostNames,
    );
  const sentences = [
    changed.length > 0 &&
      `The diff shows only Git LFS pointers for these files, so read in the checkout those that are text: ${quoted(changed)}.`,
    missing.length > 0 && `These Git LFS files were not downloaded, and hold only a pointer: ${quoted(missing)}.`,
  ];
  return sentences.filter(Boolean).join('\n');
}

async function changedFiles(git: Git, base: string) {
  const { stdout } = await git.attempt(['diff', '--name-only', '-z', `${base}...HEAD`]);
  const changed = new Set(stdout.toString().split('\0'));
  return (await lfsEntries(git)).filter(({ path }) => changed.has(path));
}
