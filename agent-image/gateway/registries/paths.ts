import { indexPathOf, type Mount, mountsOf, type Registry } from '../../protocol/registries.ts';
import { Refusal } from '../refusal.ts';

export interface Target<R extends Registry> {
  registry: R;
  url: URL;
  /** Metadata has links in it. Anything else has a checksum, and must not be changed. */
  isMetadata: boolean;
}

/** Servers differ in how they read `%`, `\` and `;`, so none is left once a segment is decoded. */
const plainSegment = /^(?!\.+$)[\w@.+!~=,-]+$/;
/** The one encoded slash that a protocol needs. */
const scopedName = /^((?:@|%40)[^%]+)%2f([^%]+)$/i;

/** What a path at the gateway asks for upstream. Refuses all that is not a package's metadata or file. */
export function targetOf<R extends Registry>(registries: R[], path: string): Target<R> {
  for (const registry of registries) {
    const mount = mountsOf(registry).find((candidate) => path.startsWith(`${candidate.path}/`));
    if (!mount) continue;
    const rest = path.slice(mount.path.length);
    const decoded = isIn(mount, rest) ? decodePath(registry, rest) : undefined;
    const kind = decoded && kindOf(registry, decoded, path);
    if (!kind) throw new Refusal(403, `The gateway serves only the packages of the registry ${registry.name}.`);
    // Go then asks its next proxy.
    if (registry.type === 'go' && !hasModule(registry, decoded))
      throw new Refusal(404, `That module is not among the packages of the registry ${registry.name}.`);
    return { registry, url: new URL(mount.url + rest), isMetadata: kind === 'metadata' };
  }
  throw new Refusal(404, 'The repository has no registry of that name.');
}

export const isIn = ({ below }: Mount, rest: string): boolean => new RegExp(`^${below}/`).test(rest);

function decodePath({ type }: Registry, path: string): string | undefined {
  const segments = path
    .replace(/^\/|\/$/g, '')
    .split('/')
    .flatMap((segment) => (type === 'npm' && scopedName.exec(segment)?.slice(1)) || segment)
    .map((segment) => segment.replace(/%[0-9a-f]{2}/gi, (code) => String.fromCharCode(parseInt(code.slice(1), 16))));
  return segments.every((segment) => plainSegment.test(segment)) ? segments.join('/') : undefined;
}

function kindOf(registry: Registry, decoded: string, path: string): 'metadata' | 'file' | undefined {
  switch (registry.type) {
    case 'npm':
      // Given a token, Artifactory answers /auth/SCOPE with an .npmrc that holds one.
      if (/^auth\/(?!-\/)/i.test(decoded)) return undefined;
      if (/\.tgz$|^download\/@/.test(decoded)) return 'file';
      if (/^-\/(npm\/v1\/keys|package\/(@[^/]+\/)?[^/]+\/dist-tags)$/.test(decoded)) return 'metadata';
      return /^(@[^/]+\/)?[^/@-][^/]*(\/[^/]+)?$/.test(decoded) ? 'metadata' : undefined;
    case 'pypi': {
      if (/\.(whl|zip|tar\.(gz|bz2|xz)|tgz)(\.metadata)?$/.test(decoded)) return 'file';
      const index = indexPathOf(registry);
      return path.startsWith(index) && /^\/([^/]+\/?)?$/.test(path.slice(index.length)) ? 'metadata' : undefined;
    }
    case 'go':
      return /\/@latest$|\/@v\/(list|[^/]+\.(info|mod|zip))$|^sumdb\//.test(decoded) ? 'file' : undefined;
  }
}

function hasModule({ packages }: Registry, decoded: string): boolean {
  const module = decoded.replace(/!([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return packages?.some((prefix) => module.startsWith(`${prefix}/`)) ?? true;
}
