import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isCachePath } from '../../protocol/cache-paths.ts';
import type { StepContext } from '../context.ts';
import { messageOf } from '../failure.ts';
import { belowHome, outermost } from './paths.ts';
import { removeTree } from './remove-tree.ts';

/** Where tools keep their downloads by default. None holds settings, as ~/.cargo, ~/.m2 and ~/.gradle themselves do. */
const packageFolders = [
  // Also pip, uv, Poetry, Yarn 1, Corepack, Playwright and Go's build cache.
  '.cache',
  '.npm',
  '.local/share/pnpm',
  '.yarn/berry',
  'go',
  '.cargo/registry',
  '.cargo/git',
  '.m2/repository',
  '.m2/wrapper',
  '.gradle/caches',
  '.gradle/wrapper',
];

/**
 * The home folder goes with the pod, so its caches become links into the workspace. A judge's workspace is its own,
 * and has the same layout, so that absolute paths in a shared cache hold in every step.
 */
export function linkPackageCaches(
  { brief, workspace, env, log }: Pick<StepContext, 'brief' | 'workspace' | 'env' | 'log'>,
  isJudge: boolean,
): void {
  const { HOME: home } = env;
  if (!home) return;
  const warn = (what: string, error: unknown) => log.warn(`${what} will not outlast this step: ${messageOf(error)}`);
  const shared = (brief.cache?.paths ?? []).filter(isCachePath).flatMap((path) => belowHome(path) ?? []);
  try {
    removeTree(workspace.cacheTransit);
    if (isJudge) removeTree(workspace.homeCaches);
    // A new pod's home folder holds only the volumes that its pool mounts there, and those stay as they are.
    const taken = new Set(readdirSync(home));
    for (const folder of outermost([...packageFolders, ...shared])) {
      try {
        mkdirSync(join(workspace.homeCaches, folder), { recursive: true });
        if (taken.has(folder.replace(/\/.*/, ''))) continue;
        mkdirSync(dirname(join(home, folder)), { recursive: true });
        symlinkSync(join(workspace.homeCaches, folder), join(home, folder));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'ENOSPC') throw error;
        warn(`~/${folder}`, error);
      }
    }
  } catch (error) {
    warn('Package caches', error);
  }
}
