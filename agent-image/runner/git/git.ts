import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { clipMiddle } from '../../protocol/text/clip.ts';
import { type Environment, runProgram } from '../processes.ts';

const asOptions = (list: string[]) => list.flatMap((setting) => ['-c', setting]);

/** Hooks inherit these, so they hold nothing that changes what a hook sees. */
const commitSettings = ['commit.gpgSign=false', 'gc.auto=0', 'maintenance.auto=false'];

/** These win over .git/config, which the agent and `commands.setup` can write. */
const settings = asOptions([
  ...commitSettings,
  'core.hooksPath=/dev/null',
  'core.fsmonitor=false',
  'submodule.recurse=false',
  'diff.renames=false',
  'http.lowSpeedLimit=1',
  'http.lowSpeedTime=300',
]);

const maxHookOutput = 32_000;

export interface GitResult {
  ok: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Git in one repository, with its hooks switched off unless they are asked for. */
export class Git {
  readonly directory: string;
  readonly #env: Environment;
  readonly #signal: AbortSignal | undefined;

  constructor(directory: string, { env, signal }: { env: Environment; signal?: AbortSignal }) {
    this.directory = directory;
    this.#signal = signal;
    // A damaged repository is an error and not a reason to search the folders above.
    this.#env = { ...env, GIT_CEILING_DIRECTORIES: dirname(directory) };
  }

  internalPath(...names: string[]): string {
    return join(this.directory, '.git', ...names);
  }

  /** Whether .git holds this, such as MERGE_HEAD. */
  has(name: string): boolean {
    return existsSync(this.internalPath(name));
  }

  /** Git as a person would run it. `output` is all that it and the hooks printed. */
  async withHooks(args: string[], input?: string, env?: Environment): Promise<{ ok: boolean; output: string }> {
    let output = '';
    const collect = (chunk: Buffer) => {
      output = clipMiddle(output + chunk.toString(), maxHookOutput);
    };
    const exitCode = await runProgram('git', [...asOptions(commitSettings), ...args], {
      cwd: this.directory,
      env: { ...this.#env, ...env },
      signal: this.#signal,
      input,
      mayLeaveChildren: true,
      onStdout: collect,
      onStderr: collect,
    });
    return { ok: exitCode === 0, output: stripVTControlCharacters(output).trim() };
  }

  /** Runs a command that reads paths from its input, unless there are none. */
  async withPaths(args: string[], paths: string[]): Promise<void> {
    if (paths.length === 0) return;
    const { ok, stderr } = await this.attempt(args, { input: `${paths.join('\0')}\0` });
    if (!ok) throw new Error(`git ${args[0]} failed: ${stderr}`);
  }

  async attempt(args: string[], { input, env, maxBytes = Infinity }: AttemptOptions = {}): Promise<GitResult> {
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    let bytes = 0;
    const exitCode = await runProgram('git', ['--literal-pathspecs', ...settings, ...args], {
      cwd: this.directory,
      env: { ...this.#env, GIT_DIR: this.internalPath(), GIT_WORK_TREE: this.directory, LC_ALL: 'C', ...env },
      signal: this.#signal,
      input,
      onStdout: (chunk) => {
        if (bytes < maxBytes) stdout.push(chunk);
        bytes += chunk.length;
      },
      onStderr: (chunk) => stderr.push(chunk),
    });
    return {
      ok: exitCode === 0,
      stdout: Buffer.concat(stdout, Math.min(bytes, maxBytes)),
      stderr: Buffer.concat(stderr).toString().trim(),
    };
  }

  async output(args: string[], options?: AttemptOptions): Promise<Buffer> {
    const { ok, stdout, stderr } = await this.attempt(args, options);
    if (!ok) throw new Error(`git ${args[0]} failed: ${stderr || stdout}`);
    return stdout;
  }

  async run(...args: string[]): Promise<string> {
    return (await this.output(args)).toString().trimEnd();
  }

  async succeeds(...args: string[]): Promise<boolean> {
    return (await this.attempt(args)).ok;
  }

  /** The entries that a command lists, with file names unquoted. */
  async list(command: string, ...args: string[]): Promise<string[]> {
    return (await this.run(command, '-z', ...args)).split('\0').filter(Boolean);
  }

  async resolve(revision: string): Promise<string | undefined> {
    const { ok, stdout } = await this.attempt(['rev-parse', '--quiet', '--verify', revision]);
    return ok ? stdout.toString().trim() : undefined;
  }

  /** Whether HEAD is `commit` or descends from it. */
  contains(commit: string): Promise<boolean> {
    return this.succeeds('merge-base', '--is-ancestor', commit, 'HEAD');
  }
}

interface AttemptOptions {
  input?: string | Buffer;
  env?: Environment;
  maxBytes?: number;
}
