import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { registriesPath } from '../../protocol/registries.ts';
import type { StepContext } from '../context.ts';
import { messageOf } from '../failure.ts';
import { configVariables } from '../git/config-variables.ts';
import { type Routing, routingOf } from '../git/registries/addresses.ts';
import { writeFilter } from '../git/registries/filter.ts';
import type { StepLog } from '../log.ts';
import type { Environment } from '../processes.ts';
import { toolSettings } from './tools.ts';

interface Places {
  /** The filter applies to the clones in this folder, and not to one that a test suite makes elsewhere. */
  workspace: string;
  temporary: string;
}

/** Points package managers and git at the step's registries. Nothing is written to a clone. */
export function withRegistries(
  env: Environment,
  routing: Routing,
  { workspace, temporary }: Places,
  log: Pick<StepLog, 'warn'>,
): Environment {
  if (routing.registries.length === 0) return env;
  const folder = join(temporary, 'expedition-registries');
  const filter = writeFilter(routing, folder);
  const tools = toolSettings(routing, env);
  const result = { ...env, ...tools.env, ...configVariables(env, [[`includeIf.gitdir:${workspace}/.path`, filter]]) };
  for (const warning of tools.warnings ?? []) log.warn(warning);
  for (const [name, text] of Object.entries(tools.files)) {
    const path = resolve(env.HOME ?? temporary, name);
    const ownNpmrc = env.npm_config_userconfig ?? env.NPM_CONFIG_USERCONFIG ?? (existsSync(path) ? path : undefined);
    try {
      mkdirSync(dirname(path), { recursive: true });
      if (name === '.npmrc' && ownNpmrc) Object.assign(result, extendNpmrc(ownNpmrc, text, join(folder, 'npmrc')));
      else writeFileSync(path, text);
    } catch (error) {
      log.warn(`The registries' settings could not be written to ${path}: ${messageOf(error)}`);
    }
  }
  return result;
}

/** An image or a pool may bring a file of its own, which is read-only. In the copy, our later lines win. */
function extendNpmrc(own: string, settings: string, copy: string): Environment {
  writeFileSync(copy, `${existsSync(own) ? readFileSync(own, 'utf8') : ''}\n${settings}`);
  return { npm_config_userconfig: copy, NPM_CONFIG_USERCONFIG: copy };
}

/** A tool may say only that a package was not found, when in truth the token was refused. */
export async function warnOfRegistryProblems(context: StepContext): Promise<void> {
  const { gatewayUrl, registries } = routingOf(context);
  if (registries.length === 0) return;
  const problems = await fetch(gatewayUrl + registriesPath, { signal: AbortSignal.timeout(2000) })
    .then(async (response) => z.array(z.string()).parse(await response.json()))
    // A gateway that is gone has failed the step in a louder way.
    .catch(() => []);
  for (const problem of problems) context.log.warn(problem);
}
