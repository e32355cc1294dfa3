import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import type { CacheBrief, CacheResult } from '../../protocol/cache.ts';
import type { StepContext } from '../context.ts';
import { messageOf } from '../failure.ts';
import { remoteRef } from '../git/clone.ts';
import { Git } from '../git/git.ts';
import type { Environment } from '../processes.ts';
import { keyDigest } from './digest.ts';
import { Entry, StoreTimeout } from './entry.ts';
import { type CachedFolder, claimFolders, isEmpty, placeOf, requirePlain, swapIn } from './folders.ts';
import type { Extent } from './format.ts';
import { pack } from './pack.ts';
import { removeTree } from './remove-tree.ts';
import type { StepCache } from './step-cache.ts';
import { unpack } from './unpack.ts';

type Context = Pick<StepContext, 'brief' | 'workspace' | 'env' | 'log' | 'signal'>;

/** What an entry would be made of. */
interface Key {
  folders: CachedFolder[];
  digest: string;
}

const maxTransferMs = 5 * 60_000;

export class SharedCache implements StepCache {
  readonly results: CacheResult[] = [];
  readonly #context: Context;
  readonly #settings: CacheBrief;
  readonly #entry: Entry;
  /** The gateway would still take a write. */
  #isOpen: boolean;
  #isStoreSlow = false;
  #hasSetUp = false;
  /** Before the checkout was made. Make and Cargo would take a restored file that is newer for a build of its edits. */
  #sinceMs = Date.now();

  constructor(context: Context, settings: CacheBrief, gatewayUrl: string) {
    this.#context = context;
    this.#settings = settings;
    this.#entry = new Entry(gatewayUrl);
    this.#isOpen = settings.mayWrite;
  }

  /** Seals at once, unless `setup` is the first thing to run, in a workspace that no step has used. */
  async begin(): Promise<void> {
    const { brief, workspace } = this.#context;
    const { task, commands } = brief;
    const setsUpFirst = commands.setup && (task.type === 'change' || (task.type === 'inspect' && task.setUp));
    const isUsed = existsSync(workspace.repository);
    if (!setsUpFirst || isUsed) await this.seal();
    if (isUsed) this.#sinceMs = workspace.read('cache-since', z.number()) ?? 0;
    else workspace.write('cache-since', this.#sinceMs);
  }

  async seal(): Promise<void> {
    if (this.#isOpen) await this.#entry.seal(this.#context.signal);
    this.#isOpen = false;
  }

  async restore(git: Git): Promise<void> {
    const key = await this.#keyOf(git);
    if (key) await this.#restore(key);
  }

  /** Only a step's first `setup` is cached. A later one is there because something has changed. */
  async setUp<Result extends { exitCode: number }>(
    directory: string,
    run: (variables: Environment) => Promise<Result>,
  ): Promise<Result> {
    const runWith = (isHit: boolean) => run({ EXPEDITION_CACHE_HIT: String(isHit) });
    if (this.#hasSetUp) return runWith(false);
    this.#hasSetUp = true;

    const git = new Git(directory, this.#context);
    const base = remoteRef(this.#context.brief.baseBranch);
    if (this.#isOpen && (await git.resolve('HEAD')) !== (await git.resolve(base))) await this.seal();
    const key = await this.#keyOf(git);
    let isHit = key !== undefined && (await this.#restore(key));
    let result = await runWith(isHit);
    if (key && this.#isOpen && isHit && result.exitCode !== 0) {
      // Otherwise an entry that has gone stale, as when an image's tag moves, would fail every step until it expires.
      this.#context.log.warn('commands.setup failed with the cache, so it runs again without.');
      for (const folder of key.folders) discard(folder);
      isHit = false;
      result = await runWith(isHit);
    }
    if (key && this.#isOpen && !isHit && result.exitCode === 0 && !this.#isStoreSlow) await this.#save(key);
    await this.seal();
    return result;
  }

  async #keyOf(git: Git): Promise<Key | undefined> {
    const { paths, keyFiles } = this.#settings;
    try {
      const folders = await claimFolders(this.#context, git, paths);
      const { digest, unmatched } = await keyDigest(git, keyFiles, folders);
      if (unmatched.length > 0)
        this.#context.log.warn(`No file matches these of environment.cache.keyFiles: ${unmatched.join(', ')}`);
      return { folders, digest };
    } catch (error) {
      return this.#fail('used', error);
    }
  }

  async #restore({ folders, digest }: Key): Promise<boolean> {
    const startedAt = Date.now();
    const isHit = await this.#transfer('restored', async (transit, signal) => {
      const entry = await this.#entry.read(signal);
      const wanted = { digest, folderCount: folders.length, latestMs: this.#sinceMs };
      const extent = entry && (await unpack(entry, wanted, transit));
      if (extent) {
        swapIn(transit, folders);
        this.#tell('hit', `Cache hit: restored ${describe(extent, startedAt)}.`);
      } else this.#tell('miss', `Cache miss: ${entry ? 'the entry is for other key files' : 'there is no entry'}.`);
      return extent !== undefined;
    });
    return isHit ?? false;
  }

  async #save({ folders, digest }: Key): Promise<void> {
    const startedAt = Date.now();
    await this.#transfer('saved', async (transit, signal) => {
      folders.forEach(requirePlain);
      const empty = folders.filter(isEmpty).map(({ path }) => path);
      if (empty.length === folders.length) throw new Error(`commands.setup put nothing in ${empty.join(', ')}`);
      if (empty.length > 0) this.#context.log.warn(`commands.setup put nothing to cache in ${empty.join(', ')}.`);
      const file = join(transit, 'entry');
      const extent = await pack(folders.map(placeOf), digest, file, signal);
      await this.#entry.write(file, signal);
      this.#tell('saved', `Cache saved: ${describe(extent, startedAt)}.`);
    });
  }

  /** Gives `work` an empty folder beside the cached ones, and a tenth of the step's time at most. */
  async #transfer<T>(what: string, work: (transit: string, signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    const { brief, workspace, signal } = this.#context;
    const patienceMs = Math.min(maxTransferMs, Math.ceil((brief.limits?.timeoutMs ?? Infinity) / 10));
    const patience = AbortSignal.timeout(patienceMs);
    try {
      try {
        mkdirSync(workspace.cacheTransit);
        return await work(workspace.cacheTransit, AbortSignal.any([signal, patience]));
      } finally {
        removeTree(workspace.cacheTransit);
      }
    } catch (error) {
      this.#isStoreSlow = patience.aborted || error instanceof StoreTimeout;
      if (patience.aborted) return this.#fail(what, `it took more than ${patienceMs / 1000} s`);
      const { code = '' } = error as NodeJS.ErrnoException;
      return this.#fail(what, ['ECONNRESET', 'EPIPE'].includes(code) ? 'the connection broke off' : error);
    }
  }

  #tell(result: CacheResult, text: string): void {
    this.results.push(result);
    this.#context.log.emit({ event: 'cache', text });
  }

  #fail(what: string, error: unknown): undefined {
    this.#context.signal.throwIfAborted();
    this.results.push('failed');
    this.#context.log.warn(`The cache was not ${what}: ${messageOf(error).replace(/\.$/, '')}.`);
  }
}

/** One under the home folder has to exist, because a link leads there. */
function discard(folder: CachedFolder): void {
  removeTree(placeOf(folder));
  if (folder.path !== folder.name) mkdirSync(placeOf(folder), { recursive: true });
}

function describe({ files, bytes }: Extent, startedAt: number): string {
  const [mebibytes, seconds] = [bytes / 1024 ** 2, (Date.now() - startedAt) / 1000];
  return `${files} ${files === 1 ? 'file' : 'files'}, ${mebibytes.toFixed(1)} MiB, in ${seconds.toFixed(1)} s`;
}
