import { createHash } from 'node:crypto';
import { runGit } from '../stand-ins/kit/git-process.ts';

export interface Size {
  files: number;
  commits: number;
}

const filesPerCommit = 4;

/** Three levels of folders, with 25 files in each of the last. */
const pathOf = (file: number) =>
  `package-${Math.floor(file / 1000)}/module-${Math.floor(file / 25) % 40}/file-${file % 25}.ts`;

/** About 1.3 kB that compresses as source code does, and shares little with the file's other versions. */
export function contentOf(file: number, commit: number): string {
  const words = createHash('shake256', { outputLength: 240 }).update(`${file}/${commit}`).digest('hex');
  return words.replace(/(.{8})(.{8})/g, 'export const v$1 = use("$2");\n');
}

const data = (text: string) => `data ${text.length}\n${text}\n`;

function commit(number: number, files: number[]): string {
  const author = `Bench <bench@example.com> ${1_500_000_000 + number * 3600} +0000`;
  const edits = files.map((file) => `M 100644 inline ${pathOf(file)}\n${data(contentOf(file, number))}`);
  return `commit refs/heads/main\ncommitter ${author}\n${data(`Change ${number}`)}${edits.join('')}`;
}

const range = (length: number) => Array.from({ length }, (_, index) => index);

/** A bare repository, the same every time, packed as a forge would keep it. */
export async function createLargeRepository(directory: string, { files, commits }: Size): Promise<void> {
  const touchedBy = (number: number) => range(filesPerCommit).map((index) => (number * 7919 + index * 3) % files);
  const history = range(commits).map((number) => commit(number, number === 0 ? range(files) : touchedBy(number)));
  await runGit(directory, ['init', '--bare', '--template=', '--initial-branch=main']);
  await runGit(directory, ['config', 'uploadpack.allowFilter', 'true']);
  await runGit(directory, ['fast-import', '--quiet'], { input: history.join('') });
  await runGit(directory, ['repack', '-a', '-d', '--write-bitmap-index']);
}
