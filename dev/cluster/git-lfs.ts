import { delimiter, dirname, isAbsolute } from 'node:path';
import { debianProgram } from './debian-packages.ts';

/** Puts git-lfs on this process's PATH. Debian's package is only unpacked, so the machine's git settings stay. */
export async function ensureGitLfs(): Promise<void> {
  const program = await debianProgram('git-lfs');
  if (!program) throw new Error('Install git-lfs and try again.');
  if (isAbsolute(program)) process.env.PATH = [dirname(program), process.env.PATH].join(delimiter);
}
