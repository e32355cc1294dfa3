import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { packedLogFile } from '../protocol/pod-layout.ts';
import type { StepContext } from './context.ts';
import { messageOf } from './failure.ts';

/** Puts the logs of failed checks where the agent can read them and git cannot see them. Gives the words for its prompt. */
export async function unpackLogs(
  { briefDirectory, directories, log }: StepContext,
  names: string[] = [],
): Promise<string | undefined> {
  if (names.length === 0) return undefined;
  const directory = join(directories.temporary, 'check-logs');
  await mkdir(directory, { recursive: true });
  const missing: string[] = [];
  for (const name of names) {
    try {
      const packed = await readFile(join(briefDirectory, packedLogFile(name)));
      await writeFile(join(directory, name), brotliDecompressSync(packed));
    } catch (error) {
      log.warn(`The agent works without the log ${name}: ${messageOf(error)}`);
      missing.push(name);
    }
  }
  const lack = missing.length > 0 ? ` These could not be unpacked, and are missing: ${missing.join(', ')}` : '';
  return `The log files are in ${directory}, for this step only.${lack}`;
}
