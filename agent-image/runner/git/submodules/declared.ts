import { lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Git } from '../git.ts';

/** An entry of .gitmodules. */
export interface Declared {
  name: string;
  url: string;
  update?: string;
  ignore?: string;
}

/** By path, from the file or from a commit. Undefined if git cannot read it. */
export async function declaredSubmodules(git: Git, commit?: string): Promise<Map<string, Declared> | undefined> {
  const source = commit ? ['--blob', `${commit}:.gitmodules`] : ['--file', '.gitmodules'];
  const { ok, stdout } = await git.attempt(['config', '-z', '--no-includes', ...source, '--list']);
  if (!ok) return undefined;
  const sections = new Map<string, Record<string, string>>();
  for (const entry of stdout.toString().split('\0')) {
    const [, name, key = '', value = ''] = /^submodule\.([^\n]+)\.(path|url|update|ignore)\n(.*)$/s.exec(entry) ?? [];
    if (name) sections.set(name, { ...sections.get(name), [key]: value });
  }
  const declared = new Map<string, Declared>();
  for (const [name, { path, url = '', update, ignore }] of sections) {
    // The name becomes a folder in .git, and git has been misled by control characters in the path.
    if (path && !name.split(/[/\\]/).some((part) => /^\.{0,2}$/.test(part)) && !/\p{Cc}/u.test(name + path))
      declared.set(path.replace(/\/+$/, ''), { name, url, update, ignore });
  }
  return declared;
}

/** The commit that the index has for each submodule. None while a merge conflicts in it. */
export async function gitlinks(git: Git): Promise<Map<string, string | undefined>> {
  const links = new Map<string, string | undefined>();
  for (const entry of await git.list('ls-files', '--stage')) {
    const [, commit, stage, path] = /^160000 (\w+) (\d)\t(.*)$/s.exec(entry) ?? [];
    if (path) links.set(path, stage === '0' ? commit : undefined);
  }
  return links;
}

export async function gitlinksOf(git: Git, commit: string): Promise<Map<string, string>> {
  const { stdout } = await git.attempt(['ls-tree', '-r', '-d', '-z', commit]);
  const entries = stdout.toString().split('\0');
  const links = entries.map((entry) => /^160000 \w+ (\w+)\t(.*)$/s.exec(entry) ?? []);
  return new Map(links.flatMap(([, id, path]) => (id && path ? [[path, id]] : [])));
}

/** A submodule's .git is usually a file that says where its repository is. */
export function gitDirectoryOf({ directory }: Git): string {
  const dotGit = join(directory, '.git');
  if (!lstatSync(dotGit, { throwIfNoEntry: false })?.isFile()) return dotGit;
  return resolve(
    directory,
    readFileSync(dotGit, 'utf8')
      .replace(/^gitdir: /, '')
      .trim(),
  );
}

export const isFolder = (path: string): boolean => {
  try {
    return lstatSync(path).isDirectory();
  } catch {
    return false;
  }
};
