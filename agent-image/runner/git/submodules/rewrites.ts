import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Brief } from '../../../protocol/brief.ts';
import type { StepContext } from '../../context.ts';
import type { Environment } from '../../processes.ts';
import { configVariables } from '../config-variables.ts';
import { allowedPrefixes, atGateway } from '../forge-addresses.ts';

const fileIn = (temporary: string) => join(temporary, 'expedition-submodules.gitconfig');

const rule = (prefix: string, target: string) =>
  `[url ${JSON.stringify(target)}]\n\tinsteadOf = ${JSON.stringify(prefix)}\n`;

/** Lets the agent and `setup` run `git submodule` with the forge's own URLs, which so stay in .gitmodules. */
export function withSubmoduleUrls(
  env: Environment,
  { submodules }: Brief,
  { temporary, remoteUrl }: { temporary: string; remoteUrl: string },
): Environment {
  if (!submodules?.allowed.length) return env;
  const rules = allowedPrefixes(submodules).map(({ prefix, path }) => rule(prefix, atGateway(remoteUrl, path)));
  writeFileSync(fileIn(temporary), rules.join(''));
  return { ...env, ...configVariables(env, [['include.path', fileIn(temporary)]]) };
}

/** Adds a URL just as .gitmodules spells it. */
export function rewriteUrl({ directories, remoteUrl }: StepContext, url: string, name: string): void {
  const file = fileIn(directories.temporary);
  if (!/^[!-~]+$/.test(url) || !existsSync(file)) return;
  const text = rule(url.replace(/\/+$/, ''), atGateway(remoteUrl, /\.git\/*$/i.test(url) ? `${name}.git` : name));
  if (!readFileSync(file, 'utf8').includes(text)) appendFileSync(file, text);
}
