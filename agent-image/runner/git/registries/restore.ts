import { rm } from 'node:fs/promises';
import type { StepContext } from '../../context.ts';
import type { Git } from '../git.ts';
import { applyRules, routingOf, towardRegistries } from './addresses.ts';
import { editFile } from './changes.ts';
import { isFiltered } from './filter.ts';

const subject = "chore: restore the registries' addresses";

/**
 * The filter misses a file of another name, and a commit that was made around it. If a file that the branch has
 * changed since `forkPoint` has the gateway's address for a registry, one more commit gives it the real one.
 */
export async function restoreAddresses(
  git: Git,
  context: StepContext,
  forkPoint: () => Promise<string>,
): Promise<void> {
  const routing = routingOf(context);
  if (routing.registries.length === 0) return;
  const rules = towardRegistries(routing);
  const index = git.internalPath('registries-index');
  const run = async (args: string[], input?: Buffer) => {
    const { ok, stdout, stderr } = await git.attempt(args, { input, env: { GIT_INDEX_FILE: index } });
    if (!ok) throw new Error(`git ${args[0]} failed: ${stderr}`);
    return stdout;
  };
  // The port alone, so that an encoded address is found too. `--text`, because lockfiles are often marked as binary.
  const search = ['--text', '--no-renames', '--no-textconv', `-G${new URL(routing.gatewayUrl).port}`];
  const changes = await git.run('diff', '--raw', '-z', '--no-abbrev', ...search, await forkPoint(), 'HEAD', '--');
  const restored: string[] = [];
  for (const [, mode, blob = '', path = ''] of changes.matchAll(/:\d+ (100\d+) \w+ (\w+) \w+\0([^\0]*)\0/g)) {
    const content = await run(['cat-file', 'blob', blob]);
    const real = applyRules(rules, content);
    // An address of another length would break a binary file.
    if (real.equals(content) || content.includes(0)) continue;
    if (restored.push(path) === 1) await run(['read-tree', 'HEAD']);
    const id = String(await run(['hash-object', '-w', '--stdin'], real)).trim();
    await run(['update-index', '--cacheinfo', `${mode},${id},${path}`]);
  }
  if (restored.length === 0) return;
  const tree = String(await run(['write-tree'])).trim();
  await rm(index);
  await git.run('update-ref', '-m', subject, 'HEAD', await git.run('commit-tree', '-p', 'HEAD', '-m', subject, tree));
  for (const path of restored) {
    const hasFilter =
      isFiltered(routing, path) && (await git.list('check-attr', 'filter', '--', path))[2] === 'registries';
    if (!hasFilter) editFile(git, path, (content) => applyRules(rules, content));
  }
  await git.run('reset', '--quiet', 'HEAD', '--', ...restored);
  context.log.warn(`One more commit took the gateway's address out of ${restored.slice(0, 20).join(', ')}.`);
}
