import { clipStart } from '../../protocol/text/clip.ts';
import type { StepContext } from '../context.ts';
import { StepFailure } from '../failure.ts';
import { type Author, type Commits, messageOptions } from './commits.ts';
import { conflictedFiles, type Merge, recordMerge, unfinishedMerge, unresolvedInIndex } from './conflicts.ts';
import type { Git } from './git.ts';
import { undoHookEdits } from './hook-edits.ts';
import type { Refusal } from './hooks.ts';
import type { Leftovers } from './leftovers.ts';
import { fetchLfsFiles } from './lfs/download.ts';
import { removeStaleLocks } from './repair.ts';
import { withoutFiles } from './set-aside.ts';
import { collidesWith, pathsOf, stage, unstage } from './status.ts';
import { prepareSubmodules, syncSubmodules } from './submodules/sync.ts';

/** Brings others' commits into the branch. */
export class Merges {
  count = 0;
  readonly #git: Git;
  readonly #context: StepContext;
  readonly #leftovers: Leftovers;
  readonly #commits: Commits;

  constructor(git: Git, context: StepContext, leftovers: Leftovers, commits: Commits) {
    this.#git = git;
    this.#context = context;
    this.#leftovers = leftovers;
    this.#commits = commits;
  }

  async merge(theirs: string, label: string, author: Author): Promise<void> {
    const git = this.#git;
    if (await git.contains(theirs)) return;
    const incoming = await git.list('diff', '--name-only', `HEAD...${theirs}`, '--');
    await this.#decideIfInTheWayOf(incoming, author);
    if (!(await git.succeeds('merge-base', '--is-ancestor', 'HEAD', theirs))) await author.hooks?.install();
    this.#context.log.phase('merge');
    // Git's own words, which a commit-msg hook is written to let through.
    const subject = `Merge branch '${label}' into ${this.#context.brief.branch}`;
    const options = [
      '--quiet',
      '--ff',
      '--commit',
      '--no-squash',
      '--no-autostash',
      '--no-edit',
      ...messageOptions(subject, author),
    ];
    const output = await this.makingWayFor(theirs, incoming, () =>
      this.#commits.run(author, 'merge', ...options, theirs),
    );
    this.count++;
    if (!output) return fetchLfsFiles(git, this.#context);
    const merge = await unfinishedMerge(git, this.#context.workspace);
    if (!merge) throw new Error(`Could not merge ${label}: ${output}`);
    const hasConflicts = (await git.list('ls-files', '--unmerged')).length > 0;
    await this.finishMerge(merge, author, hasConflicts ? undefined : { of: 'merge', subject, output });
  }

  /** Moves the commits since `replaced` onto what a person has pushed over it. Says whether that went without a conflict. */
  async moveOnto(theirs: string, replaced: string, author: Author): Promise<boolean> {
    const git = this.#git;
    await this.#decideIfInTheWayOf(await git.list('diff', '--name-only', replaced, theirs, '--'), author);
    if (await git.run('rev-list', '--merges', `${replaced}..HEAD`)) return false;
    this.count++;
    return this.makingWayFor(theirs, await git.list('diff', '--name-only', 'HEAD', theirs, '--'), async () => {
      if (await git.succeeds('rebase', '--quiet', '--no-autostash', '--onto', theirs, replaced)) return true;
      await git.attempt(['rebase', '--abort']);
      return false;
    });
  }

  /** Commits the merge with its resolved files. Other edits that the author made meanwhile are still theirs to decide on. */
  async finishMerge(merge: Merge, author: Author, firstRefusal?: Refusal): Promise<void> {
    const git = this.#git;
    const files = await conflictedFiles(git, merge);
    if (files.length > 0) {
      recordMerge(this.#context.workspace, merge);
      this.#commits.timesAsked++;
      await author.resolve(files);
    }
    let message: string | undefined;
    for (let refusal = firstRefusal, isFirst = true; refusal || isFirst; isFirst = false) {
      if (refusal) message = (await this.#commits.mend(refusal, author)) ?? message;
      await removeStaleLocks(git);
      const remaining = await conflictedFiles(git, merge);
      if (remaining.length > 0)
        throw new StepFailure('ConflictsRemain', `Conflicts remain in ${remaining.join(', ')}.`);
      refusal = await this.#commitMerge(merge, files, message, author, firstRefusal !== undefined);
    }
    recordMerge(this.#context.workspace, null);
    if (await git.contains(merge.theirs)) return fetchLfsFiles(git, this.#context);
    if (firstRefusal)
      throw new StepFailure(
        'HookRefused',
        `The agent abandoned a merge that the hooks refuse: ${clipStart(firstRefusal.output, 3000)}`,
      );
    throw new StepFailure('ConflictsRemain', `The agent abandoned the merge that conflicts in ${files.join(', ')}.`);
  }

  /** Git refuses or overwrites uncommitted files that lie where `incoming` ones go, and needs an index that is clean. */
  async makingWayFor<T>(theirs: string, incoming: string[], run: () => Promise<T>): Promise<T> {
    const files = await this.#leftovers.list();
    const changed = files.filter(
      ({ change, staged, writer }) => (change !== 'new' && writer !== 'checkout') || staged !== 'none',
    );
    // A new file may also lie where a deleted folder comes back.
    const collides = collidesWith([...incoming, ...pathsOf(changed)]);
    const inTheWay = files.filter(({ path }) => collides(path));
    await prepareSubmodules(this.#git, this.#context, theirs, incoming);
    const result = await withoutFiles(this.#git, this.#context, this.#leftovers, inTheWay, run);
    // While they were behind, they were taken for something that a hook wrote.
    const moved = await syncSubmodules(this.#git, this.#context);
    if (moved.length > 0) this.#leftovers.forget(moved);
    return result;
  }

  async #decideIfInTheWayOf(incoming: string[], author: Author): Promise<void> {
    if (pathsOf(await this.#leftovers.work()).some(collidesWith(incoming))) await author.decide();
  }

  async #commitMerge(
    merge: Merge,
    conflicted: string[],
    message: string | undefined,
    author: Author,
    wasRefused: boolean,
  ): Promise<Refusal | undefined> {
    const git = this.#git;
    const resolved = new Set([...conflicted, ...(await unresolvedInIndex(git, merge))]);
    await author.hooks?.install();
    if (!git.has('MERGE_HEAD')) {
      // The agent has committed it, or it was a cherry-pick or a stash.
      if (!(await git.contains(merge.theirs))) return undefined;
      const files = (await this.#leftovers.list()).filter(({ path }) => resolved.has(path));
      return files.length > 0
        ? this.#commits.commit(files, message ?? 'chore: resolve merge conflicts', author)
        : undefined;
    }
    await stage(git, [...resolved]);
    const merged = new Set(await git.list('diff', '--name-only', merge.ours, merge.theirs, '--'));
    const staged = await git.list('diff', '--cached', '--name-only');
    await unstage(
      git,
      staged.filter((path) => !merged.has(path) && this.#leftovers.isNoted(path)),
    );
    const options = message ? messageOptions(message, author) : ['--no-edit', '--cleanup=strip'];
    const tree = await git.run('write-tree');
    // `git commit` alone would get a refused merge past this hook.
    const output =
      (wasRefused && (await this.#commits.hooks.run('pre-merge-commit'))) ||
      (await this.#commits.run(author, 'commit', '--quiet', ...options));
    if (output) return { of: 'merge', subject: message ?? `Merge ${merge.theirs.slice(0, 12)}`, output };
    await undoHookEdits(git, merge, tree);
    return undefined;
  }
}
