import { delimiter } from 'node:path';
import { isInstalled } from './command.ts';
import { condaPrograms } from './conda.ts';

const condaPackages = { pip: ['python=3.12', 'pip'], uv: ['uv'], go: ['go-nocgo'] };

/** A PATH that has these programs: the machine's own, or else those of conda-forge. */
export async function pathWith(...programs: (keyof typeof condaPackages)[]): Promise<string> {
  const folders = [process.env.PATH];
  for (const program of programs) {
    if (await isInstalled(program)) continue;
    const folder = await condaPrograms(program, condaPackages[program]);
    if (!folder) throw new Error(`Install ${program}, or one of micromamba, mamba and conda.`);
    folders.push(folder);
  }
  return folders.join(delimiter);
}
