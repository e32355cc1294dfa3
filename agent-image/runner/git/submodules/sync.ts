import { existsSync, readdirSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { StepContext } from '../../context.ts';
import { StepFailure } from '../../failure.ts';
import { atGateway, type Source, sourceOf, spelledUrl } from '../forge-addresses.ts';
import { Git } from '../git.ts';
import { fetchLfsFilesOf } from '../lfs/download.ts';
import { move } from '../set-aside.ts';
import { type Declared, declaredSubmodules, gitDirectoryOf, gitlinks, gitlinksOf, isFolder } from './declared.ts';
import { bypassesDiff } from './outside-diff.ts';
import { mayHaveSubmodules, readPlaced, unfinished, writePlaced } from './placed.ts';
import { rewriteUrl } from './rewrites.ts';
import { gistOf, type Missing, maxSubmodules, missingWarnings, quoted, submodulesNote } from './wording.ts';

/** A repository of the checkout: its root, or a submodule. */
interface Level {
  git: Git;
  /** From the root, with a slash at its end unless it is empty. */
  prefix: string;
  /** On the forge. */
  name: string;
  /** As its parent's .gitmodules spells it. */
  url?: string;
}

interface Submodule {
  path: string;
  commit: string;
  git: Git;
  declared: Declared | undefined;
  source: Source;
  url: string | undefined;
}

/** Git's words for a forge that may answer another time. */
export const isPassing = (output: string): boolean =>
  /(returned error:|HTTP) (408|429|5\d\d)|Failed to connect|early EOF|unexpected disconnect|Operation too slow/.test(
    output,
  );

const headOf = async (git: Git) => (git.has('') ? git.resolve('HEAD') : undefined);

/**
 * Checks out each submodule at the commit that the index has, and removes those that are gone. One that the agent or a
 * command has moved stays, unless `reset` names it. Returns the paths that it has changed.
 */
export async function syncSubmodules(git: Git, context: StepContext, reset: string[] = []): Promise<string[]> {
  const { brief, remoteUrl, log, notes } = context;
  // A link that someone has committed by mistake has no .gitmodules, and git hides what is written into its folder.
  const isFirst = !notes.has(git.directory);
  if (isFirst && !mayHaveSubmodules(git)) {
    notes.set(git.directory, '');
    if ((await gitlinksOf(git, 'HEAD')).size > 0) writePlaced(git, new Map());
  }
  if (brief.submodules && (brief.submodules.allowed.length > 0 || mayHaveSubmodules(git))) {
    // Git resolves a relative URL against this one.
    await git.run('config', '--replace-all', 'remote.origin.url', atGateway(remoteUrl, `${brief.submodules.name}.git`));
    await git.run('config', '--replace-all', 'remote.origin.pushurl', remoteUrl);
  }
  if (!mayHaveSubmodules(git)) return [];
  await git.run('config', '--replace-all', 'push.recurseSubmodules', 'check');
  const sync = new Sync(context, reset, isFirst);
  await sync.level({ git, prefix: '', name: brief.submodules?.name ?? '' });
  for (const warning of missingWarnings(sync.missing)) log.warn(warning);
  notes.set(git.directory, submodulesNote(sync.present, sync.missing));
  return sync.changed;
}

/**
 * Before `theirs` is merged or checked out. Git merges two moves of a submodule only if it has both commits, and puts
 * no files where a submodule still is.
 */
export async function prepareSubmodules(
  git: Git,
  context: StepContext,
  theirs: string,
  incoming: string[],
): Promise<void> {
  if (!mayHaveSubmodules(git)) return;
  const [placed, coming] = [readPlaced(git), await gitlinksOf(git, theirs)];
  for (const path of incoming.filter((it) => placed.has(it))) {
    const submodule = new Git(join(git.directory, path), context);
    const [head, commit] = [await headOf(submodule), coming.get(path)];
    if (!head) continue;
    if (commit && !(await submodule.resolve(`${commit}^{commit}`)))
      await submodule.attempt(['fetch', '--quiet', 'origin', commit]);
    if (!commit) await empty(submodule.directory);
    placed.set(path, head);
  }
  writePlaced(git, placed);
}

async function empty(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
}

class Sync {
  readonly present: string[] = [];
  readonly missing: Missing[] = [];
  readonly changed: string[] = [];
  readonly #context: StepContext;
  readonly #reset: string[];
  /** In this step. It tries again for LFS files that an earlier one could not get. */
  readonly #isFirst: boolean;
  #count = 0;

  constructor(context: StepContext, reset: string[], isFirst: boolean) {
    this.#isFirst = isFirst;
    this.#context = context;
    this.#reset = reset;
  }

  async level(level: Level): Promise<void> {
    const { git, prefix } = level;
    const [links, placed, declared] = [await gitlinks(git), readPlaced(git), await declaredSubmodules(git)];
    // While a merge conflicts in .gitmodules, nothing is known about any of them.
    if (!declared && git.has('MERGE_HEAD') && existsSync(join(git.directory, '.gitmodules'))) return;
    for (const path of placed.keys()) {
      if (links.has(path)) continue;
      const folder = join(git.directory, path);
      // Without this file, the agent has made ordinary files of it, or the folder holds the only copy of a repository.
      if (existsSync(join(folder, '.git')) && !isFolder(join(folder, '.git')) && isFolder(folder))
        await rm(folder, { recursive: true });
      placed.delete(path);
      this.changed.push(prefix + path);
    }

    const [all, behind]: [Submodule[], Submodule[]] = [[], []];
    for (const [path, commit] of links) {
      // The agent has deleted it, which git shows.
      if (!commit || !isFolder(join(git.directory, path))) continue;
      if (this.#count++ >= maxSubmodules) {
        this.missing.push({ path: prefix + path, why: { kind: 'tooMany' } });
        continue;
      }
      const submodule = await this.#register(level, path, commit, declared?.get(path));
      if (!prefix && (await bypassesDiff(git, this.#context.brief, submodule))) {
        this.missing.push({ path, why: { kind: 'outsideDiff' } });
        continue;
      }
      all.push(submodule);
      const [head, earlier] = [await headOf(submodule.git), placed.get(path)];
      if (head === commit && earlier !== unfinished) placed.set(path, commit);
      else if (!head || earlier === unfinished || head === earlier) behind.push(submodule);
      else if (prefix || this.#reset.includes(path)) {
        this.#context.log.warn(
          `The submodule ${quoted(prefix + path)} was put back from ${head.slice(0, 12)}, which is not pushed.`,
        );
        behind.push(submodule);
      }
    }

    for (const { path } of behind) placed.set(path, unfinished);
    writePlaced(git, placed);
    const failed = await this.#place(level, behind);
    for (const { path, commit } of behind) {
      if (failed.has(path)) placed.delete(path);
      else placed.set(path, commit);
      this.changed.push(prefix + path);
    }
    writePlaced(git, placed);

    for (const { path, git: inner, source, url } of all.filter((it) => !failed.has(it.path))) {
      this.present.push(prefix + path);
      if (source.kind === 'allowed' && (this.#isFirst || this.changed.includes(prefix + path)))
        await fetchLfsFilesOf(
          inner,
          this.#context,
          atGateway(this.#context.remoteUrl, `${source.name}.git`),
          prefix + path,
        );
      if ('name' in source && mayHaveSubmodules(inner))
        await this.level({ git: inner, prefix: `${prefix}${path}/`, name: source.name, url });
    }
  }

  /** Does what `git submodule init` and `sync` would, with the gateway's URL. */
  async #register(
    { git, name: parent, url: parentUrl }: Level,
    path: string,
    commit: string,
    declared?: Declared,
  ): Promise<Submodule> {
    const { brief, remoteUrl } = this.#context;
    const source: Source =
      declared && brief.submodules ? sourceOf(declared.url, parent, brief.submodules) : { kind: 'invalid' };
    const spelled = declared && spelledUrl(declared.url, parentUrl);
    // Otherwise a branch could hide a move from its reviewer's diff, and ours would see nothing to push.
    if (declared?.ignore === 'all')
      await git.run('config', '--replace-all', `submodule.${declared.name}.ignore`, 'dirty');
    if (declared && source.kind === 'allowed') {
      if (spelled) rewriteUrl(this.#context, spelled, source.name);
      const url = atGateway(remoteUrl, `${source.name}.git`);
      await git.run('config', '--replace-all', `submodule.${declared.name}.url`, url);
      const config = join(gitDirectoryOf(git), 'modules', declared.name, 'config');
      if (existsSync(config))
        await git.attempt(['config', '--file', config, '--replace-all', 'remote.origin.url', url]);
    }
    return { path, commit, git: new Git(join(git.directory, path), this.#context), declared, source, url: spelled };
  }

  /** Returns the paths of those that are left empty. */
  async #place(level: Level, behind: Submodule[]): Promise<Set<string>> {
    for (const submodule of behind) await this.#clearStrayFiles(level, submodule);
    const fetched = behind.filter(({ source, declared }) => source.kind === 'allowed' && declared?.update !== 'none');
    const allArrived = fetched.length === 0 || (await update(level.git, fetched)).ok;
    const failed = new Set<string>();
    for (const submodule of behind) {
      if (allArrived && fetched.includes(submodule)) continue;
      const why = fetched.includes(submodule)
        ? await this.#placeAlone(level, submodule)
        : await withoutFetching(submodule);
      if (!why) continue;
      await empty(submodule.git.directory);
      failed.add(submodule.path);
      this.missing.push({ path: level.prefix + submodule.path, why });
    }
    return failed;
  }

  /** Git clones only into an empty folder. Files are left without their repository when a workspace is rebuilt. */
  async #clearStrayFiles({ prefix }: Level, { path, git }: Submodule): Promise<void> {
    if ((await headOf(git)) || readdirSync(git.directory).length === 0) return;
    const { workspace, brief, log } = this.#context;
    const keptIn = join(workspace.displaced, brief.step, prefix + path);
    move(git.directory, keptIn, '.');
    await mkdir(git.directory);
    log.warn(
      `The folder of the submodule ${quoted(prefix + path)} held files but no repository. They are in ${keptIn}.`,
    );
  }

  async #placeAlone({ git, prefix }: Level, submodule: Submodule): Promise<Missing['why'] | undefined> {
    const { path, declared, source } = submodule;
    let { ok, stderr } = await update(git, [submodule]);
    const repository = join(gitDirectoryOf(git), 'modules', declared?.name ?? '');
    if (!ok && !isPassing(stderr) && existsSync(repository)) {
      // What a killed git has left may be at fault.
      await rm(repository, { recursive: true });
      await empty(submodule.git.directory);
      ({ ok, stderr } = await update(git, [submodule]));
    }
    if (ok) return undefined;
    if (isPassing(stderr))
      throw new StepFailure('CloneFailed', `Could not fetch the submodule ${quoted(prefix + path)}: ${gistOf(stderr)}`);
    return { kind: 'failed', name: 'name' in source ? source.name : '', output: stderr };
  }
}

function update(git: Git, submodules: Submodule[]) {
  const options = ['--quiet', '--init', '--checkout', '--force', '--jobs=4'];
  return git.attempt(['submodule', 'update', ...options, '--', ...submodules.map(({ path }) => path)], {
    env: { GIT_LFS_SKIP_SMUDGE: '1' },
  });
}

/** `setup` may have cloned it by itself, from a public host. */
async function withoutFetching({ git, commit, declared, source }: Submodule): Promise<Missing['why'] | undefined> {
  if (git.has('') && (await git.succeeds('checkout', '--quiet', '--force', '--detach', commit))) return undefined;
  if (!declared) return { kind: 'undeclared' };
  if (declared.update === 'none') return { kind: 'switchedOff' };
  return 'name' in source ? { kind: 'notAllowed', name: source.name } : source;
}
