import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { sha } from '../../protocol/brief.ts';
import type { StepContext } from '../context.ts';
import { isExecutable } from '../processes.ts';
import { remoteRef } from './clone.ts';
import { conformCommits } from './conventions/conform.ts';
import type { Git } from './git.ts';
import type { Leftovers } from './leftovers.ts';
import { unpushedCommits } from './rewrites.ts';
import { checkForDrift, isAbsentInCi, withoutFiles } from './set-aside.ts';

/** What the repository's hooks said no to. */
export interface Refusal {
  /** A commit that the runner tried to make, a merge, commits that exist, or the push. `submodules` is the runner's own. */
  of: 'commit' | 'merge' | 'history' | 'push' | 'submodules';
  /** The commit's subject, or what else names the thing. */
  subject: string;
  output: string;
}

const rewoundSchema = z.object({ from: sha, to: sha });

/** The repository's hooks, wherever `core.hooksPath` puts them. */
export class Hooks {
  readonly #git: Git;
  readonly #context: StepContext;
  readonly #leftovers: Leftovers;
  /** Commits that the hooks are known to have passed. */
  readonly #passed = new Set<string>();

  constructor(git: Git, context: StepContext, leftovers: Leftovers) {
    this.#git = git;
    this.#context = context;
    this.#leftovers = leftovers;
  }

  /** Runs `git commit` or `git merge` with hooks. Returns its output if it fails. */
  async git(...args: string[]): Promise<string | undefined> {
    const { ok, output } = await this.#leftovers.during('hook', () => this.#git.withHooks(args));
    if (!ok) return output || 'A hook failed and printed nothing.';
    this.#passed.add(await this.#git.run('rev-parse', 'HEAD'));
    return undefined;
  }

  /** Returns the hook's output if it fails. */
  async run(name: string, args: string[] = []): Promise<string | undefined> {
    if (!(await this.#has(name))) return undefined;
    return this.#leftovers.during('hook', () => this.#start(name, args));
  }

  async #start(name: string, args: string[] = [], input?: string): Promise<string | undefined> {
    // `git hook run` cannot pass input on before git 2.40. An alias gets the surroundings that git gives a hook.
    const alias = ['-c', 'alias.run-hook=!run() { "$@"; }; run', 'run-hook'];
    const command = [...alias, await this.#pathOf(name), ...args];
    // The runner uploads LFS objects itself. In a hook, a full quota would be handed to the agent to mend.
    const { ok, output } = await this.#git.withHooks(command, input, { GIT_LFS_SKIP_PUSH: '1' });
    return ok ? undefined : output || `The ${name} hook failed and printed nothing.`;
  }

  /**
   * Nothing shows whether a commit was made with --no-verify, or before the hooks were installed. So each unpushed
   * message goes through commit-msg again, and the changes since the last merge go through pre-commit as one.
   */
  async checkUnpushed(): Promise<Refusal | undefined> {
    if (!(await this.#has('commit-msg')) && !(await this.#has('pre-commit'))) return undefined;
    // What the runner would add anyway is not for the agent to mend, and nor is a commit that it fetched.
    const ours = await conformCommits(this.#git, this.#context);
    const { all, sinceMerge } = await unpushedCommits(this.#git);
    const unchecked = all.filter((id) => !this.#passed.has(id) && (ours?.has(id) ?? true));
    for (const id of unchecked.toReversed()) {
      const file = this.#git.internalPath('COMMIT_EDITMSG');
      await writeFile(file, `${await this.#git.run('log', '-1', '--no-show-signature', '--format=%B', id)}\n`);
      const output = await this.run('commit-msg', [file]);
      if (output) return { of: 'history', subject: `the message of ${await this.#describe(id)}`, output };
    }
    const start = sinceMerge.findLast(({ id }) => !this.#passed.has(id))?.parent;
    const output = start && (await this.#preCommitSince(start));
    if (output) return { of: 'history', subject: `the changes since ${await this.#describe(start)}`, output };
    for (const id of unchecked) this.#passed.add(id);
    return undefined;
  }

  /** Run apart from the push, so that its refusal is not taken for the forge's. */
  async checkPush(): Promise<Refusal | undefined> {
    if (!(await this.#has('pre-push'))) return undefined;
    const { brief, remoteUrl } = this.#context;
    const head = await this.#git.run('rev-parse', 'HEAD');
    const pushed = (await this.#git.resolve(remoteRef(brief.branch))) ?? '0'.repeat(head.length);
    if (pushed === head) return undefined;
    const ref = `refs/heads/${brief.branch}`;
    const check = () => this.#start('pre-push', ['origin', remoteUrl], `${ref} ${head} ${ref} ${pushed}\n`);
    const without = (await this.#leftovers.list()).filter(isAbsentInCi);
    const output = await withoutFiles(this.#git, this.#context, this.#leftovers, without, () =>
      checkForDrift(this.#leftovers, 'hook', check),
    );
    return output ? { of: 'push', subject: brief.branch, output } : undefined;
  }

  /** Also called when a workspace is opened, because the hook may have been killed. */
  async undoRewind(): Promise<void> {
    const { workspace } = this.#context;
    const rewound = workspace.read('rewound', rewoundSchema);
    if (!rewound) return;
    await this.#git.attempt(['update-ref', '-m', 'after pre-commit', 'HEAD', rewound.from, rewound.to]);
    workspace.write('rewound', null);
  }

  /** The hook looks at what is staged, so the branch steps back while it runs. */
  async #preCommitSince(start: string): Promise<string | undefined> {
    if (!(await this.#has('pre-commit')) || (await this.#git.succeeds('diff', '--quiet', start, 'HEAD', '--')))
      return undefined;
    const head = await this.#git.run('rev-parse', 'HEAD');
    // Around the step back, during which all that is committed would pass for the agent's undecided work.
    return this.#leftovers.during('hook', async () => {
      this.#context.workspace.write('rewound', { from: head, to: start });
      await this.#git.run('update-ref', '-m', 'for pre-commit', 'HEAD', start);
      const output = await this.#start('pre-commit');
      await this.undoRewind();
      return output;
    });
  }

  #describe(commit: string): Promise<string> {
    return this.#git.run('log', '-1', '--no-show-signature', '--format=%h "%s"', commit);
  }

  async #pathOf(name: string): Promise<string> {
    const { output } = await this.#git.withHooks(['rev-parse', '--git-path', 'hooks']);
    return join(resolve(this.#git.directory, output), name);
  }

  async #has(name: string): Promise<boolean> {
    return isExecutable(await this.#pathOf(name));
  }
}
