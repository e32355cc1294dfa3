import * as z from 'zod';
import type { Environment } from '../../../operator/api/environment.ts';
import { type Files, matchIn, type Note, parseFile } from './files.ts';

export interface Stack {
  /** The file that it was known by. */
  source: string;
  image: string;
  setup: string;
  /** Matches a command that does no more than `setup` does. */
  installs: RegExp;
  verify?: string;
  cache: NonNullable<Environment['cache']>;
}

const unlessCached = (command: string) => `[ "$EXPEDITION_CACHE_HIT" = true ] || ${command}`;

/** What a version manager is told, cut to `shape`. */
const pinned = (files: Files, paths: string[], tool: string, shape: string) =>
  paths.map((path) => matchIn(files, path, new RegExp(`^\\s*(?:v|${tool}-)?(${shape})`, 'm'))).find(Boolean) ??
  matchIn(files, '.tool-versions', new RegExp(`^${tool}\\s+(${shape})`, 'm'));

const manifest = z.object({
  scripts: z.record(z.string(), z.unknown()).default({}),
  engines: z.object({ node: z.string().optional() }).optional().catch(undefined),
  workspaces: z.unknown().optional(),
  packageManager: z.string().optional().catch(undefined),
});

/** A later pnpm refuses a lockfile of these formats. */
const pnpmOfFormat = new Map<string | undefined, number>(Object.entries({ '5.3': 6, '5.4': 7, '6.0': 8, '6.1': 8 }));

function node(files: Files, note: Note): Stack | undefined {
  const source = ['pnpm-lock.yaml', 'yarn.lock', 'npm-shrinkwrap.json', 'package-lock.json'].find(files.has);
  const found = source && parseFile(files, 'package.json', { parse: JSON.parse, schema: manifest }, note);
  if (!found) return undefined;
  const { scripts, engines, workspaces, packageManager } = found;
  // A range with no upper end is met by the present release.
  const wanted = /^\s*>[^<|]*$/.test(engines?.node ?? '')
    ? undefined
    : /\d+/.exec(engines?.node?.split('||').at(-1) ?? '');
  const image = `node:${pinned(files, ['.nvmrc', '.node-version'], 'nodejs', '\\d+') ?? matchIn(files, '.nvmrc', /^lts\/([a-z]+)/) ?? wanted?.[0] ?? 'lts'}`;
  const hasTests = typeof scripts.test === 'string' && !scripts.test.includes('no test specified');
  const using = (tool: string, setup: string, paths: string[]) => ({
    ...{ source, image, setup, cache: { paths, keyFiles: [source] } },
    installs: /^(npm (ci|i|install)|pnpm (i|install)|yarn( install)?)( --[\w-]+)*$/,
    verify: hasTests ? `${tool} test` : undefined,
  });
  // The image's own folders are read-only, so `corepack enable` would fail. Corepack also fails with some mirrors.
  if (source === 'pnpm-lock.yaml') {
    const format = matchIn(files, source, /^lockfileVersion: ['"]?(\d+\.\d)/m);
    const major = /^pnpm@(\d+)/.exec(packageManager ?? '')?.[1] ?? pnpmOfFormat.get(format) ?? 10;
    const pnpm = `npx --yes pnpm@${major}`;
    return using(pnpm, `${pnpm} install --frozen-lockfile`, ['~/.local/share/pnpm']);
  }
  if (source === 'yarn.lock') {
    const [classic, modern] = ['npx --yes yarn@1', 'npx --yes corepack yarn'];
    return matchIn(files, source, /^(__metadata):/m)
      ? using(modern, `${modern} install --immutable`, ['~/.yarn/berry'])
      : using(classic, `${classic} install --frozen-lockfile`, ['~/.cache/yarn']);
  }
  // With these, `npm ci` writes outside node_modules, so it cannot be skipped.
  const doesMore = workspaces || ['preinstall', 'install', 'postinstall', 'prepare'].some((name) => name in scripts);
  return doesMore ? using('npm', 'npm ci', ['~/.npm']) : using('npm', unlessCached('npm ci'), ['node_modules']);
}

function python(files: Files): Stack | undefined {
  const source = ['uv.lock', 'poetry.lock', 'Pipfile.lock', 'requirements.txt'].find(files.has);
  if (!source) return undefined;
  const version =
    pinned(files, ['.python-version'], 'python', '3\\.\\d+') ??
    matchIn(files, 'pyproject.toml', /^\s*(?:requires-)?python\s*=\s*["'](?:[^"']*,)??[\s>=~^]*(3\.\d+)/m);
  const requirements = ['', '-dev', '_dev', '-test', '_test'].map((end) => `requirements${end}.txt`).filter(files.has);
  const mentionsPytest = [source, 'pyproject.toml', ...requirements].some((path) =>
    matchIn(files, path, /\b(pytest)\b/),
  );
  const tests = mentionsPytest ? '-m pytest' : files.has('manage.py') ? 'manage.py test' : undefined;
  const using = (setup: string, folder: string, keyFiles = [source]) => ({
    ...{ source, setup, image: `python:${version ?? 3}`, verify: tests && `.venv/bin/python ${tests}` },
    installs: /^(pip3? install( --user)? -r requirements\.txt|uv sync|poetry install|pipenv (install|sync)( --dev)?)$/,
    cache: { paths: [folder], keyFiles },
  });
  // Each of them uses a .venv that it finds, and is itself kept out of it.
  const tool = (name: string, words: string) =>
    `python -m venv .venv && python -m venv /tmp/${name} && /tmp/${name}/bin/pip install -q ${name} && /tmp/${name}/bin/${name} ${words}`;
  if (source === 'uv.lock') return using(tool('uv', 'sync --locked'), '~/.cache/uv');
  if (source === 'poetry.lock') return using(tool('poetry', 'install'), '~/.cache/pypoetry');
  if (source === 'Pipfile.lock') return using(tool('pipenv', 'sync --dev'), '~/.cache/pipenv');
  const install = `.venv/bin/pip install ${requirements.map((path) => `-r ${path}`).join(' ')}`;
  return using(`python -m venv .venv && ${install}`, '.venv', ['requirements*.txt']);
}

function go(files: Files): Stack | undefined {
  if (!files.has('go.mod')) return undefined;
  const version = matchIn(files, 'go.mod', /^toolchain go(1\.\d+)/m) ?? matchIn(files, 'go.mod', /^go\s+(1\.\d+)/m);
  return {
    ...{ source: 'go.mod', image: `golang:${version ?? 1}`, setup: 'go mod download', verify: 'go test ./...' },
    installs: /^go mod download$/,
    cache: { paths: ['~/go/pkg/mod'], keyFiles: ['go.mod', 'go.sum'].filter(files.has) },
  };
}

function rust(files: Files): Stack | undefined {
  if (!files.has('Cargo.lock')) return undefined;
  const version = matchIn(files, 'rust-toolchain.toml', /^\s*channel\s*=\s*["'](1\.[\d.]+)["']/m);
  return {
    ...{ source: 'Cargo.lock', image: `rust:${version ?? 1}`, setup: 'cargo fetch --locked', verify: 'cargo test' },
    installs: /^cargo fetch$/,
    cache: { paths: ['~/.cargo/registry'], keyFiles: ['Cargo.lock'] },
  };
}

/** Node comes last, since beside another language it mostly builds the assets. */
export const findStacks = (files: Files, note: Note): Stack[] =>
  [go, rust, python, node].flatMap((find) => find(files, note) ?? []);
