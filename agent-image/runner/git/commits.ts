import { clipStart } from '../../protocol/text/clip.ts';
import type { StepContext } from '../context.ts';
import { StepFailure } from '../failure.ts';
import type { Git } from './git.ts';
import { Hooks, type Refusal } from './hooks.ts';
import type { Leftover, Leftovers } from './leftovers.ts';
import { stageOnly } from './status.ts';

/** Who answers for the branch's content. The runner asks, and never guesses. */
export interface Author {
  /** Resolves `files` in the working tree. The result is checked and committed. */
  resolve(files: string[]): Promise<void>;
  /** Commits, or leaves out, all uncommitted work. */
  decide(): Promise<unknown>;
  /** Absent for a salvage, which has nobody to hand a refusal to. */
  hooks?: {
    /** Runs `commands.setup`, which may install the hooks or what they need. */
    install(): Promise<void>;
    /** May return another message for the commit. */
    mend(refusal: Refusal): Promise<string | undefined>;
  };
}

const hooksSkipped = "Saved without the repository's hooks or checks.";

/** For the whole step. */
const maxRefusals = 3;

/** The commits that the runner makes. */
export class Commits {
  readonly hooks: Hooks;
  /** How often the author has been asked to change files. */
  timesAsked = 0;
  readonly #git: Git;
  readonly #context: StepContext;
  readonly #leftovers: Leftovers;
  #refusals = 0;

  constructor(git: Git, context: StepContext, leftovers: Leftovers) {
    this.hooks = new Hooks(git, context, leftovers);
    this.#git = git;
    this.#context = context;
    this.#leftovers = leftovers;
  }

  /** Commits `files` and nothing else. */
  async commit(files: Leftover[], message: string, author: Author): Promise<Refusal | undefined> {
    for (const { path } of files.filter(({ isRepository }) => isRepository))
      this.#context.log.warn(`${path} is a git repository of its own, and was not committed.`);
    const plain = files.filter(({ isRepository }) => !isRepository);
    await stageOnly(this.#git, plain, await this.#leftovers.list());
    if (await this.#git.succeeds('diff', '--cached', '--quiet')) return undefined;
    const output = await this.run(author, 'commit', '--quiet', ...messageOptions(message, author));
    return output ? { of: 'commit', subject: message.split('\n', 1).join(), output } : undefined;
  }

  /** Hands a refusal back, or ends the step if there have been too many. */
  mend(refusal: Refusal, { hooks }: Author): Promise<string | undefined> {
    if (!hooks || this.#refusals++ >= maxRefusals) {
      if (refusal.of === 'submodules')
        throw new StepFailure('PushRefused', `Could not push ${refusal.subject}. ${clipStart(refusal.output, 3000)}`);
      const what = refusal.of === 'history' ? refusal.subject : `the ${refusal.of} "${refusal.subject}"`;
      throw new StepFailure('HookRefused', `The repository's hooks refuse ${what}: ${clipStart(refusal.output, 3000)}`);
    }
    this.timesAsked++;
    return hooks.mend(refusal);
  }

  /** Runs `git commit` or `git merge`, and returns its output if it fails. */
  async run(author: Author, ...args: string[]): Promise<string | undefined> {
    if (author.hooks) return this.hooks.git(...args);
    const { ok, stdout, stderr } = await this.#git.attempt(args);
    if (!ok && args[0] === 'commit') throw new Error(`git commit failed: ${stderr || stdout}`);
    return ok ? undefined : stderr || stdout.toString() || 'It failed.';
  }
}

export function messageOptions(message: string, { hooks }: Author): string[] {
  return ['--message', hooks ? message : `${message}\n\n${hooksSkipped}`];
}
