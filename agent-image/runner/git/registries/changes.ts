import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { registrySchema } from '../../../protocol/registries.ts';
import type { StepContext } from '../../context.ts';
import type { Git } from '../git.ts';
import { stage } from '../status.ts';
import { applyRules, routingOf, towardRegistries } from './addresses.ts';
import { asCheckedOut, isFiltered } from './filter.ts';

const recordSchema = z.object({ gatewayUrl: z.string(), registries: z.array(registrySchema) });

/** Returns whether it has changed. A link is left alone. */
export function editFile(git: Git, path: string, edit: (content: Buffer) => Buffer): boolean {
  const file = join(git.directory, path);
  if (!lstatSync(file, { throwIfNoEntry: false })?.isFile()) return false;
  const before = readFileSync(file);
  const after = edit(before);
  if (!after.equals(before)) writeFileSync(file, after);
  return !after.equals(before);
}

/** The files on disk have the addresses of the step that wrote them, and the registries may have been edited since. */
export async function followRegistryChanges(git: Git, context: StepContext): Promise<void> {
  const now = routingOf(context);
  const then = context.workspace.read('registries', recordSchema) ?? { ...now, registries: [] };
  if (JSON.stringify(then) === JSON.stringify(now)) return;
  const edited = (await git.list('ls-files', '--cached', '--others', '--exclude-standard'))
    .filter((path) => isFiltered(then, path) || isFiltered(now, path))
    .filter((path) =>
      editFile(git, path, (content) => {
        const real = applyRules(towardRegistries(then), content);
        return isFiltered(now, path) ? asCheckedOut(now, real) : real;
      }),
    );
  // Git takes a file of another size for modified, until it is staged again.
  for (const path of edited) {
    const isSame = (await git.resolve(`:0:${path}`)) === (await git.run('hash-object', '--', path));
    if (isSame) await stage(git, [path]);
  }
  context.workspace.write('registries', now);
}
