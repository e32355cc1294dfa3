import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { registriesPath } from '../../protocol/registries.ts';
import type { StepContext } from '../context.ts';
import { configVariables } from '../git/config-variables.ts';
import { type Routing, routingOf } from '../git/registries/addresses.ts';
import { writeFilter } from '../git/registries/filter.ts';
import type { Environment } from '../processes.ts';
import { toolSettings } from './tools.ts';

interface Places {
  /** The filter applies to the clones in this folder, and not to one that a test suite makes elsewhere. */
  workspace: string;
  temporary: string;
}

/** Points package managers and git at the step's registries. Nothing is written to a clone. */
export function withRegistries(env: Environment, routing: Routing, { workspace, temporary }: Places): Environment {
  if (routing.registries.length === 0) return env;
  const tools = toolSettings(routing, env);
  const home = env.HOME ?? temporary;
  for (const [name, text] of Object.entries(tools.files)) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), text);
  }
  const filter = writeFilter(routing, join(temporary, 'expedition-registries'));
  return {
    ...env,
    ...tools.env,
    ...(tools.files['.npmrc'] && overOwnNpmrc(env, join(home, '.npmrc'), tools.files['.npmrc'])),
    ...configVariables(env, [[`includeIf.gitdir:${workspace}/.path`, filter]]),
  };
}

/** An image or a pool may name another file, which npm would read in place of ours. */
function overOwnNpmrc(env: Environment, path: string, settings: string): Environment {
  const own = env.npm_config_userconfig ?? env.NPM_CONFIG_USERCONFIG;
  if (!own) return {};
  if (existsSync(own)) writeFileSync(path, `${readFileSync(own, 'utf8')}\n${settings}`);
  return { npm_config_userconfig: path, NPM_CONFIG_USERCONFIG: path };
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
