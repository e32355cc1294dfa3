import { clipStart } from '../../protocol/text/clip.ts';
import type { FailedCheck } from '../agent/prompts.ts';
import type { StepContext } from '../context.ts';
import { StepFailure } from '../failure.ts';
import { runShell } from '../shell.ts';

export const hooksMayBeMissing = 'commands.setup failed before a commit, so hooks that it installs may not have run.';

/** Runs `commands.setup` or `commands.verify`, if the repository has it. */
export async function runCommand(
  context: StepContext,
  name: FailedCheck['name'],
  directory: string,
): Promise<FailedCheck | undefined> {
  const command = context.brief.commands[name];
  if (!command) return undefined;
  context.log.phase(name);
  const run = (variables = {}) => runShell({ ...context, env: { ...context.env, ...variables } }, directory, command);
  const result = await (name === 'setup' && context.cache ? context.cache.setUp(directory, run) : run());
  return result.exitCode === 0 ? undefined : { name, command, ...result };
}

export async function requireSetup(context: StepContext, directory: string): Promise<void> {
  const failed = await runCommand(context, 'setup', directory);
  if (failed) throw failureOf(failed);
}

export function failureOf({ name, exitCode, output }: FailedCheck): StepFailure {
  const message = `commands.${name} exited with ${exitCode}: ${clipStart(output.trim(), 3000)}`;
  return new StepFailure(name === 'setup' ? 'SetupFailed' : 'VerifyFailed', message);
}
