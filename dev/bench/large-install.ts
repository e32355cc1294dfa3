import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run } from '../machine/command.ts';
import { contentOf } from './large-repository.ts';

const [packageCount, filesPerPackage] = [300, 100];

/**
 * Writes 30,000 files to `node_modules` in `directory`, and hands each package's tarball to `publish`, which returns its
 * address. Returns the files of a project for which `npm ci` installs the same.
 */
export async function createLargeInstall(
  directory: string,
  publish: (name: string, tarball: Buffer<ArrayBuffer>) => Promise<string>,
): Promise<Record<string, string>> {
  const dependencies: Record<string, string> = {};
  const packages: Record<string, object> = { '': { dependencies } };
  for (let number = 0; number < packageCount; number++) {
    const [name, version] = [`package-${number}`, '1.0.0'];
    const write = (path: string, content: string) => {
      const file = join(directory, 'node_modules', name, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, content);
    };
    write('package.json', JSON.stringify({ name, version }));
    for (let file = 1; file < filesPerPackage; file++) write(`lib-${file % 10}/${file}.js`, contentOf(file, number));
    await run('tar', ['-czf', 'package.tgz', '-C', 'node_modules', name], { cwd: directory });
    const tarball = readFileSync(join(directory, 'package.tgz'));
    const resolved = await publish(name, tarball);
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    dependencies[name] = resolved;
    packages[`node_modules/${name}`] = { version, resolved, integrity };
  }
  return {
    '.gitignore': 'node_modules\n',
    'package.json': JSON.stringify({ dependencies }),
    'package-lock.json': JSON.stringify({ lockfileVersion: 3, packages }),
  };
}
