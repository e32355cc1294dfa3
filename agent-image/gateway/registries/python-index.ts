import { escapePattern, indexPathOf, mirrorOf, publicPythonIndex, type Registry } from '../../protocol/registries.ts';
import { Refusal } from '../refusal.ts';

/** As PEP 503 compares names. */
const normalise = (name: string) => name.toLowerCase().replace(/[-_.]+/g, '-');

function matches(pattern: string, name: string): boolean {
  return new RegExp(`^${normalise(pattern).split('*').map(escapePattern).join('.*')}$`).test(name);
}

/**
 * Where the page of a project is. Given several indexes, pip takes the highest version from any of them, so that a
 * stranger's public package could replace a private one. Here each name has one index, even if that one lacks it.
 */
export function projectPage(registries: Registry[], project: string): string {
  const name = normalise(project.replace(/\/$/, ''));
  if (!/^[a-z0-9-]{1,200}$/.test(name)) throw new Refusal(404, 'That is not the name of a Python project.');
  const registry =
    registries.find(({ type, packages }) => type === 'pypi' && packages?.some((pattern) => matches(pattern, name))) ??
    mirrorOf(registries, 'pypi');
  return `${registry ? indexPathOf(registry) : publicPythonIndex}/${name}/`;
}
