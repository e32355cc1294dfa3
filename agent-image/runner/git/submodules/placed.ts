import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { jsonOrUndefined } from '../../../protocol/text/json.ts';
import type { Git } from '../git.ts';
import { gitDirectoryOf } from './declared.ts';

/** Stands for a commit while a submodule is being checked out. */
export const unfinished = 'unfinished';

const recordSchema = z.array(z.tuple([z.string(), z.string()]));

const fileOf = (git: Git) => join(gitDirectoryOf(git), 'expedition-submodules.json');

/** Starts no process, so that a repository without submodules pays nothing. */
export const mayHaveSubmodules = (git: Git): boolean =>
  existsSync(join(git.directory, '.gitmodules')) || existsSync(fileOf(git));

/** Where the runner last put each submodule. That tells one which is only behind from one that the agent has moved. */
export function readPlaced(git: Git): Map<string, string> {
  const file = fileOf(git);
  return new Map(existsSync(file) ? recordSchema.safeParse(jsonOrUndefined(readFileSync(file, 'utf8'))).data : []);
}

export function writePlaced(git: Git, placed: Map<string, string>): void {
  const file = fileOf(git);
  writeFileSync(`${file}.new`, JSON.stringify([...placed]));
  renameSync(`${file}.new`, file);
}
