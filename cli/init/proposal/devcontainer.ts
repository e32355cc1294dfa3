import { posix } from 'node:path';
import JSON5 from 'json5';
import * as z from 'zod';
import { type Files, type Note, parseFile } from './files.ts';

const line = z.union([z.string(), z.array(z.string())]);
/** The commands of an object run side by side. One after the other does as well. */
const command = z.union([line, z.record(z.string(), line)]).nullish();
const variables = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).nullable()).optional();

const schema = z.object({
  image: z.string().optional(),
  build: z.unknown().optional(),
  dockerFile: z.unknown().optional(),
  features: z.record(z.string(), z.unknown()).default({}),
  dockerComposeFile: line.optional(),
  service: z.string().optional(),
  containerEnv: variables,
  remoteEnv: variables,
  onCreateCommand: command,
  updateContentCommand: command,
  postCreateCommand: command,
});

export interface Devcontainer {
  path: string;
  image?: string;
  env: Record<string, string>;
  commands: string[];
  composeFiles: string[];
  /** The service of those files in which people work. */
  service?: string;
}

const quote = (word: string) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

function linesOf(given: z.infer<typeof command>): string[] {
  if (!given || typeof given === 'string') return given?.trim() ? [given.trim()] : [];
  return Array.isArray(given) ? linesOf(given.map(quote).join(' ')) : Object.values(given).flatMap(linesOf);
}

/** What only the editor can fill in. */
const placeholder = /\$\{(local|container|devcontainerId|env:)/;

/** A step is not root, and the image's own folders are read-only. */
const changesTheImage = /\b(sudo|apt|apt-get)\s|\bcorepack\s+enable|\bnpm\s[^;&|]*(?<=\s)(-g|--global)\b/;

export function readDevcontainer(files: Files, note: Note): Devcontainer | undefined {
  const named = files.namesIn('.devcontainer').map((name) => `.devcontainer/${name}/devcontainer.json`);
  const [path, ...others] = ['.devcontainer/devcontainer.json', '.devcontainer.json', ...named].filter(files.has);
  if (others.length > 0) note(`Only ${path} is read, and not ${others.join(', ')}.`);
  const found = path && parseFile(files, path, { parse: JSON5.parse, schema }, note);
  if (!found) return undefined;
  if (found.build ?? found.dockerFile)
    note(`${path} builds its image. To use that, push it to a registry and set environment.image.`);
  const features = Object.keys(found.features);
  if (features.length > 0) note(`The features of ${path} are not installed: ${features.join(', ')}.`);

  const env: Devcontainer['env'] = {};
  for (const [name, value] of Object.entries({ ...found.containerEnv, ...found.remoteEnv })) {
    if (placeholder.test(String(value))) note(`The variable ${name} is left out: only an editor can fill it in.`);
    else if (value !== null) env[name] = String(value);
  }
  const lines = [found.onCreateCommand, found.updateContentCommand, found.postCreateCommand].flatMap(linesOf);
  const commands = lines.filter((text) => {
    if (!placeholder.test(text) && !changesTheImage.test(text)) return true;
    note(`A command of ${path} is left out, since it changes the image or needs an editor: ${text}`);
    return false;
  });
  return {
    ...{ path, env, commands, image: found.image, service: found.service },
    composeFiles: [found.dockerComposeFile ?? []].flat().map((file) => posix.join(posix.dirname(path), file)),
  };
}
