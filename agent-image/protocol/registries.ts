import * as z from 'zod';

/** A package registry, without its credential. */
export const registrySchema = z.object({
  name: z.string().regex(/^[a-z0-9-]+$/),
  type: z.enum(['npm', 'pypi', 'go']),
  url: z.url(),
  /** What its metadata and lockfiles have in place of `url`. */
  publicUrl: z.url().optional(),
  /** Where its files are, if not under `url`. A `*` stands for one segment of the path. */
  downloadUrls: z.array(z.url()).optional(),
  /** npm scopes, patterns of PyPI names, or prefixes of Go modules. Absent: it serves every package. */
  packages: z.array(z.string()).optional(),
});

export const registryAccessSchema = registrySchema.extend({
  /** With a username it is sent as Basic, and otherwise as Bearer. */
  credential: z.object({ token: z.string().min(1), username: z.string().optional() }).optional(),
});

export type Registry = z.infer<typeof registrySchema>;
export type RegistryAccess = z.infer<typeof registryAccessSchema>;

/** GET gives the gateway's messages about registries that refused it, as a list. Below it are the mounts. */
export const registriesPath = '/registries';

/** One index for pip, which leads each name to the one registry that may have it. */
export const pythonIndexPath = '/python-index';

export const publicPythonIndex = 'https://pypi.org/simple';

/** A place upstream, and its path at the gateway. No address ends in a slash. */
export interface Mount {
  path: string;
  url: string;
  publicUrl: string;
  /** A pattern for what has to follow, if the place has a `*` in it. */
  below: string;
}

const plain = (url: string) => new URL(url).href.replace(/\/+$/, '');

/** A Python index has its files beside it. */
const rootOf = ({ type }: Registry, url: string) =>
  type === 'pypi' ? plain(url).replace(/\/\+?simple$/, '') : plain(url);

/** For patterns that JavaScript and `sed -E` read alike. */
export const escapePattern = (text: string): string => text.replace(/[.*+?^$|()[{\\]/g, '\\$&');

export function mountsOf(registry: Registry): Mount[] {
  const { name, url, publicUrl = url, downloadUrls = [] } = registry;
  const path = `${registriesPath}/${name}`;
  return [
    { path, url: rootOf(registry, url), publicUrl: rootOf(registry, publicUrl), below: '' },
    ...downloadUrls.map((address, index) => {
      const [fixed = '', ...rest] = plain(address).split(/\/\*(?=\/|$)/);
      const below = rest.map((part) => `/[A-Za-z0-9._-]+${escapePattern(part)}`).join('');
      return { path: `${path}.${index + 1}`, url: fixed, publicUrl: fixed, below };
    }),
  ];
}

/** The path at the gateway that a package manager is given in place of `url`. */
export function indexPathOf(registry: Registry): string {
  return `${registriesPath}/${registry.name}${plain(registry.url).slice(rootOf(registry, registry.url).length)}`;
}

/** The registry that serves every package of this type. */
export function mirrorOf(registries: Registry[], type: Registry['type']): Registry | undefined {
  return registries.find((registry) => registry.type === type && !registry.packages);
}
