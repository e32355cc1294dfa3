import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathMatcher } from '../../protocol/text/path-patterns.ts';
import type { Git } from '../git/git.ts';
import { type CachedFolder, placeOf } from './folders.ts';

/**
 * Of the key files as `setup` would read them, committed or not. The folders' places count too, because what is
 * installed may hold absolute paths. `unmatched` are the patterns that found no file.
 */
export async function keyDigest(
  git: Git,
  keyFiles: string[],
  folders: CachedFolder[],
): Promise<{ digest: string; unmatched: string[] }> {
  const files = keyFiles.length > 0 ? await git.list('ls-files', '--cached', '--others', '--exclude-standard') : [];
  const matches = keyFiles.map((pattern) => files.filter(pathMatcher([pattern])));
  const contents: [path: string, content: string | undefined][] = [];
  for (const path of [...new Set(matches.flat())].sort()) contents.push([path, await contentOf(git, path)]);
  return {
    digest: createHash('sha256')
      .update(JSON.stringify([git.directory, folders.map(placeOf), contents]))
      .digest('hex'),
    unmatched: keyFiles.filter((_, index) => matches[index]?.length === 0),
  };
}

async function contentOf(git: Git, path: string): Promise<string | undefined> {
  const file = join(git.directory, path);
  const stats = statSync(file, { throwIfNoEntry: false });
  // A submodule counts by its commit.
  if (stats?.isDirectory()) return git.resolve(`:0:${path}`);
  if (!stats?.isFile()) return undefined;
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}
