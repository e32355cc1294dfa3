import type { CacheResult } from '../../protocol/cache.ts';
import type { Git } from '../git/git.ts';
import type { Environment } from '../processes.ts';

/** The folders that a repository's steps share through the store. Nothing that the store does fails a step. */
export interface StepCache {
  /** In order, for the report. */
  readonly results: CacheResult[];
  /** Restores, runs `setup` with more variables, and saves or seals. */
  setUp<Result extends { exitCode: number }>(
    directory: string,
    run: (variables: Environment) => Promise<Result>,
  ): Promise<Result>;
  /** For a step that runs no `setup`. */
  restore(git: Git): Promise<void>;
  /** After this, nothing in the pod can write the cache. */
  seal(): Promise<void>;
}
