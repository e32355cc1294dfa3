import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type * as z from 'zod';
import { describeProblem } from '../../../operator/api/resources.ts';
import { decodeText } from '../../../operator/lib/text/decode.ts';

/** A clone's files, by their paths from its root. */
export interface Files {
  has(path: string): boolean;
  text(path: string): string | undefined;
  namesIn(folder: string): string[];
}

/** Tells the person what the proposal lacks. */
export type Note = (text: string) => void;

export function filesIn(root: string): Files {
  const has = (path: string) => {
    try {
      return statSync(join(root, path)).isFile();
    } catch {
      return false;
    }
  };
  const namesIn = (folder: string) =>
    statSync(join(root, folder), { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(join(root, folder)).sort()
      : [];
  return { has, namesIn, text: (path) => (has(path) ? decodeText(readFileSync(join(root, path))) : undefined) };
}

/** Undefined, with a note, for a file that cannot be understood. */
export function parseFile<Schema extends z.ZodType>(
  files: Files,
  path: string,
  { parse, schema }: { parse(text: string): unknown; schema: Schema },
  note: Note,
): z.infer<Schema> | undefined {
  let problem: string | undefined;
  try {
    const text = files.text(path);
    const parsed = text === undefined ? undefined : schema.safeParse(parse(text));
    if (parsed?.success) return parsed.data;
    problem = parsed ? describeProblem(parsed.error) : 'there is no such file';
  } catch (error) {
    // The further lines quote the file, which may hold a password.
    [problem] = String(error instanceof Error ? error.message : error).split('\n');
  }
  note(`${path} is not used: ${problem?.replace(/[.:]$/, '')}.`);
  return undefined;
}

/** The first group of `pattern` in a file. A hint is not worth an error, so a file that cannot be read has none. */
export function matchIn(files: Files, path: string, pattern: RegExp): string | undefined {
  try {
    return pattern.exec(files.text(path) ?? '')?.[1];
  } catch {
    return undefined;
  }
}
