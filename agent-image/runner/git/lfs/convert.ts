import { rm } from 'node:fs/promises';
import type { StepContext } from '../../context.ts';
import { StepFailure } from '../../failure.ts';
import { remoteRef } from '../clone.ts';
import { type CommitObject, serialise, withTree } from '../conventions/commit-object.ts';
import { madeHere } from '../conventions/conform.ts';
import type { Git } from '../git.ts';
import { unstage } from '../status.ts';
import { hasLfs } from './environment.ts';
import { parsePointer } from './pointer.ts';
import { type Entry, namesOf, setEntries, underLfsPattern, usesLfs } from './repository.ts';
import { isRaw, keyOf, type WrittenFile, writtenFiles } from './written-files.ts';

/**
 * Rewrites the unpushed commits that hold a file as it is where they should hold its pointer, as after a `git add` that
 * came before `git lfs track`. Taking it out in a later commit would leave it in the history. No file on disk changes.
 */
export async function convertRawFiles(git: Git, context: StepContext): Promise<void> {
  if (!(await usesLfs(git, 'HEAD', remoteRef(context.brief.baseBranch)))) return;
  const head = await git.run('rev-parse', 'HEAD');
  const commits = await madeHere(git, context);
  const raw = (await writtenFiles(git, [...commits.keys()])).filter(isRaw);
  if (raw.length === 0) return;

  const index = { GIT_INDEX_FILE: git.internalPath('index-for-lfs') };
  const coveredIn = async (commit: string) => {
    await git.output(['read-tree', commit], { env: index });
    return underLfsPattern(git, raw, index);
  };
  const coveredNow = await coveredIn(head);
  const replaced = new Map<string, string>();
  const converted = new Map<string, Entry>();
  for (const [id, commit] of commits) {
    const covered = (await coveredIn(id)).union(coveredNow);
    const suspects = raw.filter(({ path }) => covered.has(path));
    const entries: Entry[] = [];
    for (const file of await heldBy(git, id, suspects)) {
      const blob = converted.get(keyOf(file))?.blob ?? (await storeAsPointer(git, context, file));
      converted.set(keyOf(file), { ...file, blob });
      entries.push({ ...file, blob });
    }
    if (entries.length === 0 && replaced.size === 0) continue;
    await setEntries(git, entries, index);
    const tree = (await git.output(['write-tree'], { env: index })).toString().trim();
    const changed = withTree(commit, tree, replaced);
    if (changed) replaced.set(id, await store(git, changed));
  }
  await rm(index.GIT_INDEX_FILE, { force: true });

  const newHead = replaced.get(head);
  if (!newHead) return;
  await git.run('update-ref', '-m', 'move files to Git LFS', 'HEAD', newHead, head);
  await unstage(git, await git.list('diff', '--name-only', head, newHead, '--'));
  const names = namesOf([...converted.values()]);
  context.log.warn(`These files were committed without Git LFS, and were moved there before the push: ${names}.`);
}

/** With the modes that they have in `commit`. */
async function heldBy(git: Git, commit: string, files: WrittenFile[]): Promise<WrittenFile[]> {
  if (files.length === 0) return [];
  const wanted = new Map(files.map((file) => [keyOf(file), file]));
  return (await git.list('ls-tree', '-r', commit)).flatMap((line) => {
    const [, mode = '', blob = '', path = ''] = /^(100\d+) blob (\w+)\t(.*)$/s.exec(line) ?? [];
    const file = wanted.get(keyOf({ mode, blob, path }));
    return file ? [{ ...file, mode }] : [];
  });
}

/** Returns the pointer's blob. */
async function storeAsPointer(git: Git, { env }: StepContext, { blob, path, size }: WrittenFile): Promise<string> {
  const refusal = (why: string) => new StepFailure('PushRefused', `${path} belongs in Git LFS, but ${why}`);
  if (!hasLfs(env)) throw refusal('the image has no git-lfs. Nothing was pushed.');
  // An alias has a shell, whose pipe keeps the content out of our memory.
  const pipe = `alias.clean-blob=!git cat-file blob ${blob} | git lfs clean`;
  const { stdout, stderr } = await git.attempt(['-c', pipe, 'clean-blob']);
  if (parsePointer(stdout.toString())?.size !== size) throw refusal(`could not be moved there: ${stderr}`);
  return (await git.output(['hash-object', '-w', '--stdin'], { input: stdout })).toString().trim();
}

async function store(git: Git, commit: CommitObject): Promise<string> {
  const id = await git.output(['hash-object', '-t', 'commit', '-w', '--stdin'], { input: serialise(commit) });
  return id.toString().trim();
}
