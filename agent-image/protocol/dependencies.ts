import * as z from 'zod';

/** The gateway serves the forge's repository NAME at `${forgeRoute}NAME.git`, so that relative URLs resolve as on the forge. */
export const forgeRoute = '/forge/';
/** And the sibling NAME at `${siblingRoute}NAME.git`. */
export const siblingRoute = '/siblings/';

const httpUrl = z.url({ protocol: /^https?$/ });
const siblingName = z.string().regex(/^[a-z0-9][-a-z0-9.]*$/);

export const submodulesBriefSchema = z.object({
  /** This repository on its forge, such as `acme/shop`. */
  name: z.string(),
  /** Each address by which it is cloned. The first is the one that the gateway uses. */
  urls: z.array(z.string()).min(1),
  /** `environment.submodules`. The runner only explains by it: the gateway decides. */
  allowed: z.array(z.string()),
});

/** The names of the repositories that are checked out beside this one. */
export const siblingsBriefSchema = z.array(siblingName);

export const submoduleAccessSchema = z.object({
  /** What precedes a repository's name in its URL. */
  root: httpUrl,
  /** The step's own repository, which is always served. */
  name: z.string(),
  allowed: z.array(z.string()),
  /** For a forge whose tokens are for certain repositories. The rest are asked for with the step's own. */
  tokens: z.array(z.object({ patterns: z.array(z.string()), password: z.string().trim() })),
});

export const siblingAccessSchema = z.array(
  z.object({ name: siblingName, url: httpUrl, username: z.string(), password: z.string().trim() }),
);

export type SubmodulesBrief = z.infer<typeof submodulesBriefSchema>;
export type SubmoduleAccess = z.infer<typeof submoduleAccessSchema>;
export type SiblingAccess = z.infer<typeof siblingAccessSchema>;

/** Nothing in it can mean something else to a server: no escape, no dot segment, and not GitLab's `/-/`. */
export function isRepositoryName(name: string): boolean {
  const segments = name.split('/');
  return (
    name.length <= 512 && segments.length >= 2 && segments.every((it) => /^[\w.-]+$/.test(it) && !/^(\.+|-)$/.test(it))
  );
}

/** `*` stands for any part of one segment, and `**` for subgroups too. Forges ignore case. */
export function matchesRepository(patterns: string[], name: string): boolean {
  return isRepositoryName(name) && patterns.some((pattern) => fits(pattern.toLowerCase(), name.toLowerCase()));
}

/** No regular expression, which would take exponential time over many stars. */
function fits(pattern: string, name: string): boolean {
  let ends = [0];
  for (const [token] of pattern.matchAll(/\*+|[^*]+/g)) {
    const reached = new Set<number>();
    for (const start of ends) {
      if (!token.startsWith('*')) {
        if (name.startsWith(token, start)) reached.add(start + token.length);
        continue;
      }
      for (let end = start; end <= name.length && !reached.has(end); end++) {
        reached.add(end);
        if (token === '*' && name[end] === '/') break;
      }
    }
    ends = [...reached];
  }
  return ends.includes(name.length);
}
