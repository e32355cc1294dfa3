import { constants, existsSync } from 'node:fs';
import { chmod, copyFile, mkdir, rename, rm, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { lfsUrlOf, usesLfsHeader } from '../../../protocol/lfs.ts';
import { clip } from '../../../protocol/text/clip.ts';
import type { StepContext } from '../../context.ts';
import type { Git } from '../git.ts';
import { hasLfs } from './environment.ts';
import { type Pointer, parsePointer } from './pointer.ts';
import {
  type Entry,
  lfsEntries,
  lfsFolder,
  lfsProblem,
  namesOf,
  objectFile,
  setEntries,
  smallText,
  usesLfs,
} from './repository.ts';

type PointerFile = Entry & { pointer: Pointer };

/** A clone's first checkout leaves the downloads to `fetchLfsFiles`, which looks for room first. */
export async function checkOutPointers(git: Git, ...args: string[]): Promise<void> {
  await git.output(['checkout', '--quiet', '--force', ...args], { env: { GIT_LFS_SKIP_SMUDGE: '1' } });
}

/** Gives each LFS file that is still a pointer its content, or warns why not. */
export async function fetchLfsFiles(git: Git, context: StepContext): Promise<void> {
  if (!(await usesLfs(git))) return;
  // A push of the agent's own would upload no object, and might hold a file that should be a pointer.
  await git.run('config', '--replace-all', `http.${context.remoteUrl}.extraHeader`, `${usesLfsHeader}: 1`);
  await fillPointers(git, context, '');
}

/** The same for a submodule or a sibling, which the gateway serves at `url` and which is in `folder`. */
export async function fetchLfsFilesOf(git: Git, context: StepContext, url: string, folder: string): Promise<void> {
  if (!(await usesLfs(git))) return;
  // This wins over its .lfsconfig.
  await git.run('config', '--replace-all', 'lfs.url', lfsUrlOf(url));
  await fillPointers(git, context, ` in ${folder}`);
}

async function fillPointers(git: Git, { env, log }: StepContext, where: string): Promise<void> {
  const files = await pointerFiles(git);
  if (files.length === 0) return;
  const problem = await download(git, env, files);
  const left = files.filter(({ path }) => parsePointer(smallText(git, path)));
  // A report shortens a long warning, and the reason must outlast that.
  const names = clip(namesOf(left, 3), 100);
  if (left.length > 0) log.warn(`These Git LFS files${where} are only pointers here: ${names}. ${problem}`);
}

export async function pointerFiles(git: Git): Promise<PointerFile[]> {
  return (await lfsEntries(git)).flatMap((entry) => {
    const pointer = parsePointer(smallText(git, entry.path));
    return pointer ? [{ ...entry, pointer }] : [];
  });
}

/** Returns the reason for whatever is left a pointer. */
async function download(git: Git, env: StepContext['env'], files: PointerFile[]): Promise<string> {
  if (!hasLfs(env)) return 'The image has no git-lfs.';
  if (/^(1|true|yes|on)$/i.test(env.GIT_LFS_SKIP_SMUDGE ?? '')) return 'GIT_LFS_SKIP_SMUDGE is set.';
  const folder = await lfsFolder(git);
  const isStored = ({ pointer }: PointerFile) => existsSync(objectFile(folder, pointer));
  const wanted = await notExcluded(git, files);

  const needed = wanted.reduce((sum, file) => sum + file.pointer.size * (isStored(file) ? 1 : 2), 0);
  const { bavail, bsize } = await statfs(git.directory);
  if (needed > bavail * bsize) return `The workspace has no room for the ${Math.ceil(needed / 2 ** 20)} MiB they need.`;

  const problem = wanted.every(isStored) ? undefined : await lfsProblem(git, 'fetch', 'origin', 'HEAD');
  await putInPlace(git, folder, wanted.filter(isStored));
  if (problem) return problem;
  return wanted.every(isStored) ? 'lfs.fetchinclude or lfs.fetchexclude leaves them out.' : 'No commit holds them yet.';
}

/** A repository says in .lfsconfig which files a clone can do without. Both lists are read as .gitignore is. */
async function notExcluded(git: Git, files: PointerFile[]): Promise<PointerFile[]> {
  const matching = async (key: string) => {
    const own = await git.attempt(['config', '--get', key]);
    const { stdout } = own.ok ? own : await git.attempt(['config', '--file=.lfsconfig', '--get', key]);
    const patterns = stdout.toString().split(',');
    const options = patterns.flatMap((pattern) => (pattern.trim() ? `--exclude=${pattern.trim()}` : []));
    return options.length > 0 ? new Set(await git.list('ls-files', '--cached', '--ignored', ...options)) : undefined;
  };
  const [included, excluded] = [await matching('lfs.fetchinclude'), await matching('lfs.fetchexclude')];
  return files.filter(({ path }) => (included?.has(path) ?? true) && !excluded?.has(path));
}

/**
 * `git lfs checkout` would bring back a file that the agent deleted, and after a kill half a file would pass for the
 * agent's edit. The index forgets the files' sizes first, or git would call them modified without a look inside.
 */
async function putInPlace(git: Git, folder: string, files: PointerFile[]): Promise<void> {
  if (files.length === 0) return;
  await setEntries(git, files);
  const copy = join(folder, 'tmp', 'next-file');
  await mkdir(join(folder, 'tmp'), { recursive: true });
  await rm(copy, { force: true });
  for (const { path, mode, pointer } of files) {
    await copyFile(objectFile(folder, pointer), copy, constants.COPYFILE_FICLONE);
    await chmod(copy, mode === '100755' ? 0o755 : 0o644);
    await rename(copy, join(git.directory, path));
  }
  await git.attempt(['update-index', '-q', '--unmerged', '--refresh']);
}
