import { mkdirSync, writeFileSync } from 'node:fs';
import { join, matchesGlob } from 'node:path';
import type { Registry } from '../../../protocol/registries.ts';
import { applyRules, type Routing, sedScript, towardGateway, towardRegistries } from './addresses.ts';

/** The files in which a tool finds a registry's address, and takes it over its own settings. Go has none. */
const filesByType: Record<Registry['type'], string[]> = {
  npm: [
    ...['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'],
    ...['.npmrc', '.yarnrc', '.yarnrc.yml', 'pnpm-workspace.yaml', 'bunfig.toml'],
  ],
  pypi: [
    ...['*requirements*.txt', '*requirements*.in', '*constraints*.txt', 'requirements/*.txt', 'requirements/*.in'],
    ...['pyproject.toml', 'uv.toml', 'uv.lock', 'pylock*.toml'],
  ],
  go: [],
};

/** Poetry's lockfile has a checksum of its sources, so a pyproject.toml that has some stays as it is. */
const poetrySource = '\\[\\[tool\\.poetry\\.source]]';

export const filteredFiles = ({ registries }: Routing): string[] => [
  ...new Set(registries.flatMap(({ type }) => filesByType[type])),
];

export function isFiltered(routing: Routing, path: string): boolean {
  const segments = path.split('/');
  return filteredFiles(routing).some((glob) => matchesGlob(segments.slice(-glob.split('/').length).join('/'), glob));
}

/** What a checkout makes of a filtered file. */
export function asCheckedOut(routing: Routing, content: Buffer): Buffer {
  return new RegExp(poetrySource).test(content.toString()) ? content : applyRules(towardGateway(routing), content);
}

/**
 * Writes a git filter with which those files have the gateway's addresses on disk and the real ones in git, so that
 * a checkout, a merge, a diff and a commit all come out right, whoever makes them. Returns its configuration file.
 */
export function writeFilter(routing: Routing, folder: string): string {
  mkdirSync(folder, { recursive: true });
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const sed = (name: string, script: string) => JSON.stringify(`LC_ALL=C sed -E -f '${write(name, script)}'`);
  const attributes = filteredFiles(routing).map((glob) => `**/${glob} filter=registries\n`);
  const unlessPoetry = `:read\n$!{\nN\nb read\n}\n/${poetrySource}/b\n`;
  const settings = [
    '[core]',
    `attributesFile = ${JSON.stringify(write('attributes', attributes.join('')))}`,
    '[filter "registries"]',
    `smudge = ${sed('smudge.sed', unlessPoetry + sedScript(towardGateway(routing)))}`,
    `clean = ${sed('clean.sed', sedScript(towardRegistries(routing)))}`,
    'required = true',
  ];
  return write('config', `${settings.join('\n')}\n`);
}
