import { forgeRoute, isRepositoryName, matchesRepository, type SubmodulesBrief } from '../../protocol/dependencies.ts';

/** Where a submodule's URL leads. */
export type Source =
  { kind: 'allowed' | 'notAllowed'; name: string } | { kind: 'elsewhere'; host: string } | { kind: 'invalid' };

interface Address {
  isWeb: boolean;
  username: string;
  hostname: string;
  port: string;
  segments: string[];
}

/** The public forges' other names for themselves. */
const otherNames = /^(?:www|ssh|altssh)\.(?=git(?:hub|lab)\.com$)/;

const segmentsOf = (path: string) =>
  path
    .replace(/(\.git)?\/*$/i, '')
    .split('/')
    .filter(Boolean);

function parse(url: string): Address | undefined {
  const scpLike = /^((?:[^/@:]+@)?[^/@:]{2,}):(?!\/\/|:)(.*)$/.exec(url);
  const parsed = URL.parse(scpLike ? `ssh://${scpLike[1]}/${scpLike[2]}` : url);
  if (!parsed?.hostname || !/^(https?|git|ssh|git\+ssh|ssh\+git):$/.test(parsed.protocol)) return undefined;
  const hostname = parsed.hostname.toLowerCase().replace(otherNames, '');
  return {
    isWeb: parsed.protocol.startsWith('http'),
    username: parsed.username,
    hostname,
    port: parsed.port,
    segments: segmentsOf(parsed.pathname),
  };
}

const isSame = (a: string[], b: string[]) => a.join('/').toLowerCase() === b.join('/').toLowerCase();

/** The repository's addresses without its name. A server's sub-path is no part of an SSH address. */
function rootsOf({ name, urls }: SubmodulesBrief): Address[] {
  const own = name.split('/');
  const known = urls
    .flatMap((url) => parse(url) ?? [])
    .filter(({ segments }) => isSame(segments.slice(-own.length), own))
    .map((address) => ({ ...address, segments: address.segments.slice(0, -own.length) }));
  return [...known, ...known.map((root) => ({ ...root, isWeb: false, username: 'git', port: '', segments: [] }))];
}

/** As git does it, which takes the host for one more folder. */
function resolveRelative(url: string, parent: string, root: Address): Address | undefined {
  const segments = [root.hostname, ...root.segments, ...parent.split('/')];
  for (const segment of segmentsOf(url)) {
    if (segment === '..') segments.pop();
    else if (segment !== '.') segments.push(segment);
  }
  const [hostname, ...path] = segments;
  return hostname ? { ...root, hostname, segments: path } : undefined;
}

/** `parent` is the name of the repository whose .gitmodules has `url`. */
export function sourceOf(url: string, parent: string, forge: SubmodulesBrief): Source {
  const roots = rootsOf(forge);
  const address = /^\.\.?\//.test(url) ? roots[0] && resolveRelative(url, parent, roots[0]) : parse(url);
  if (!address) return { kind: 'invalid' };
  const { isWeb, hostname, port, segments } = address;
  const root = roots.find(
    (it) =>
      it.hostname === hostname &&
      it.isWeb === isWeb &&
      (!isWeb || it.port === port) &&
      isSame(segments.slice(0, it.segments.length), it.segments),
  );
  if (!root) return { kind: 'elsewhere', host: port ? `${hostname}:${port}` : hostname };
  const name = segments.slice(root.segments.length).join('/');
  if (!isRepositoryName(name)) return { kind: 'invalid' };
  return { kind: matchesRepository([forge.name, ...forge.allowed], name) ? 'allowed' : 'notAllowed', name };
}

/** The URL that `git submodule sync` gives a submodule. Undefined for one that is relative to the gateway's. */
export function spelledUrl(url: string, parentUrl: string | undefined): string | undefined {
  const [steps] = /^(\.\.?\/)+/.exec(url) ?? [];
  if (!steps) return url;
  if (parentUrl === undefined) return undefined;
  let base = parentUrl.replace(/\/?$/, '/');
  for (const step of steps.split('/')) if (step === '..') base = base.replace(/[^/:]+\/$/, '');
  return base + url.slice(steps.length).replace(/\/$/, '');
}

export const atGateway = (remoteUrl: string, path: string): string => new URL(forgeRoute, remoteUrl).href + path;

/**
 * The starts of the forge's URLs that lead to allowed repositories, each with what it is at the gateway. Any other URL
 * is left alone, because a build may well clone a public repository of the same forge.
 */
export function allowedPrefixes(forge: SubmodulesBrief): { prefix: string; path: string }[] {
  const bases = rootsOf(forge).flatMap(({ isWeb, username, hostname, port, segments }) => {
    const folder = segments.map((segment) => `${segment}/`).join('');
    const place = `${hostname}${port && `:${port}`}/${folder}`;
    return isWeb
      ? [`https://${place}`, `http://${place}`]
      : [`ssh://${username}@${place}`, `${username}@${hostname}:${folder}`];
  });
  const paths = forge.allowed.map((pattern) =>
    pattern.includes('*') ? pattern.replace(/\*.*/, '') : `${pattern}.git`,
  );
  return [...new Set(bases)].flatMap((base) => paths.map((path) => ({ prefix: base + path, path })));
}
