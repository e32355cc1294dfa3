import { lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { clip } from '../../../protocol/text/clip.ts';
import type { Environment } from '../../processes.ts';
import type { Git } from '../git.ts';
import { maxPointerBytes, type Pointer } from './pointer.ts';

export interface Entry {
  mode: string;
  blob: string;
  path: string;
}

/** Whether a .gitattributes names the filter, in one of `commits` or else in the index. */
export function usesLfs(git: Git, ...commits: string[]): Promise<boolean> {
  const where = commits.length > 0 ? commits : ['--cached'];
  const grep = ['grep', '-q', '-G', '-e', '^[^#].*filter=lfs', ...where, '--', ':(glob)**/.gitattributes'];
  return git.succeeds('--no-literal-pathspecs', ...grep);
}

/** The index's plain files under an LFS pattern, but for those in conflict. `env` may name another index. */
export async function lfsEntries(git: Git, env?: Environment): Promise<Entry[]> {
  const listing = await git.output(['ls-files', '--stage', '-z'], { env });
  const entries = [...listing.toString().matchAll(/(\d+) (\w+) (\d)\t([^\0]*)\0/g)]
    .filter(([, mode, , stage]) => mode?.startsWith('100') && stage === '0')
    .map(([, mode = '', blob = '', , path = '']) => ({ mode, blob, path }));
  const covered = await underLfsPattern(git, entries, env);
  return entries.filter(({ path }) => covered.has(path));
}

/** By the .gitattributes in the index. */
export async function underLfsPattern(git: Git, files: { path: string }[], env?: Environment): Promise<Set<string>> {
  const input = files.map(({ path }) => `${path}\0`).join('');
  const answers = await git.output(['check-attr', '--cached', '--stdin', '-z', 'filter'], { input, env });
  const all = [...answers.toString().matchAll(/([^\0]*)\0filter\0([^\0]*)\0/g)];
  return new Set(all.filter(([, , filter]) => filter === 'lfs').map(([, path = '']) => path));
}

export async function setEntries(git: Git, entries: Entry[], env?: Environment): Promise<void> {
  const input = entries.map(({ mode, blob, path }) => `${mode} ${blob}\t${path}\0`).join('');
  await git.output(['update-index', '-z', '--index-info'], { input, env });
}

/** The text of a file that is small enough to be a pointer, and otherwise nothing. */
export function smallText(git: Git, path: string): string {
  const file = join(git.directory, path);
  try {
    const stats = lstatSync(file);
    return stats.isFile() && stats.size <= maxPointerBytes ? readFileSync(file, 'utf8') : '';
  } catch {
    return '';
  }
}

export async function lfsFolder(git: Git): Promise<string> {
  return resolve(git.directory, await git.run('rev-parse', '--git-common-dir'), 'lfs');
}

export const objectFile = (folder: string, { oid }: Pointer): string =>
  join(folder, 'objects', oid.slice(0, 2), oid.slice(2, 4), oid);

/** Runs git-lfs, and returns what it says if it fails. */
export async function lfsProblem(git: Git, ...args: string[]): Promise<string | undefined> {
  // It passes patterns to git itself.
  const { ok, stdout, stderr } = await git.attempt(['--no-literal-pathspecs', 'lfs', ...args]);
  if (ok) return undefined;
  const lines = `${stderr}\n${stdout}`
    .split(/[\r\n]+/)
    .map((line) => line.trim().replace(/^(\[[0-9a-f]{64}\] |batch response: |LFS: |Fatal error: )+/, ''))
    .map((line) => line.replace(/: \[\d+\] .*/, ''))
    .filter(
      (line) => line && !/^(hint:|fetch: |Fetching |(Up|Down)loading LFS|error: failed to fetch some)/.test(line),
    );
  return clip([...new Set(lines)].join(' '), 600) || 'git-lfs failed and printed nothing.';
}

export function namesOf(files: { path: string }[], most = 5): string {
  const paths = [...new Set(files.map(({ path }) => path))];
  return paths.slice(0, most).join(', ') + (paths.length > most ? ` and ${paths.length - most} more` : '');
}
