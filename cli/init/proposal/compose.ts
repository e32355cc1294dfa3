import { parse } from 'yaml';
import * as z from 'zod';
import { type Files, type Note, parseFile } from './files.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const line = z.union([z.string(), z.array(scalar)]).nullish();

const service = z.object({
  image: z.string().optional(),
  /** The folder that it is built from. */
  build: z
    .union([z.string(), z.object({ context: z.string().default('.') }).transform(({ context }) => context)])
    .nullish(),
  container_name: z.string().optional(),
  hostname: z.string().optional(),
  profiles: z.array(z.string()).optional(),
  depends_on: z.union([z.array(z.string()), z.record(z.string(), z.unknown()).transform(Object.keys)]).optional(),
  ports: z.array(z.union([scalar, z.object({ target: scalar }).transform(({ target }) => target)])).nullish(),
  expose: z.array(scalar).nullish(),
  entrypoint: line,
  command: line,
  environment: z
    .union([
      z.record(z.string(), scalar.nullable()),
      z.array(z.string()).transform((pairs) => Object.fromEntries(pairs.map(asEntry))),
    ])
    .nullish(),
  env_file: z.unknown().optional(),
  volumes: z
    .array(
      z.union([
        z.string(),
        z
          .object({ source: z.string().default(''), target: z.string().default('') })
          .transform(({ source, target }) => `${source}:${target}`),
      ]),
    )
    .nullish(),
});

function asEntry(pair: string): [string, string | null] {
  const at = pair.indexOf('=');
  return at < 0 ? [pair, null] : [pair.slice(0, at), pair.slice(at + 1)];
}

const format = {
  parse: (text: string): unknown => parse(text, { merge: true, logLevel: 'error' }),
  schema: z.object({ services: z.record(z.string(), service).default({}), include: z.unknown().optional() }),
};

export type ComposeService = z.infer<typeof service>;

/** In the order in which Compose looks for them. */
export const usualComposeFiles = ['compose.yaml', 'compose.yml', 'docker-compose.yaml', 'docker-compose.yml'];

/** A later file adds to the services of an earlier one. */
export function readCompose(files: Files, paths: string[], note: Note): Map<string, ComposeService> {
  const services = new Map<string, ComposeService>();
  for (const path of paths) {
    const found = parseFile(files, path, format, note);
    if (found?.include) note(`The files that ${path} includes are not read.`);
    for (const [name, later] of Object.entries(found?.services ?? {})) {
      const earlier = services.get(name);
      services.set(name, { ...earlier, ...later, environment: { ...earlier?.environment, ...later.environment } });
    }
  }
  return services;
}

/** Takes each variable's default. Undefined if one has none: the person's own variables and .env may hold secrets. */
export function interpolate(text: string): string | undefined {
  let isWhole = true;
  const result = text.replace(/\$(?:(\$)|\{\w+:?-([^${}]*)\}|[{A-Za-z_])/g, (_, dollar?: string, fallback?: string) => {
    if (dollar === undefined && fallback === undefined) isWhole = false;
    return dollar ?? fallback ?? '';
  });
  return isWhole ? result : undefined;
}

/** Compose splits a command as a shell would, and runs no shell. */
export function wordsOf(command: string | string[]): string[] {
  if (Array.isArray(command)) return command;
  const unquote = (_: string, single?: string, double?: string, escaped?: string) =>
    single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? '';
  const words = command.match(/(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s\\])+/gs) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)/gs, unquote));
}
