import * as z from 'zod';
import { cachePathForbidden, cachePathShape } from '../../agent-image/protocol/cache-paths.ts';
import { podLayout } from '../../agent-image/protocol/pod-layout.ts';
import { reservedVariable } from '../../agent-image/protocol/reserved-variables.ts';
import { variableName } from './agent-pod.ts';
import { listedResources } from './container-resources.ts';
import { cel, httpUrl, keyedByName, matching, positiveDuration, reference } from './fields.ts';

const name = matching(/^[a-z]([-a-z0-9]*[a-z0-9])?$/, 40, 'must be lower-case letters, digits and "-"');

const image = matching(
  /^[A-Za-z0-9][A-Za-z0-9._:@-]*(\/[A-Za-z0-9._:@-]+)*$/,
  512,
  'must be the name of an image, such as golang:1.26',
);

const variables = (name: typeof variableName) =>
  z
    .array(
      z.object({
        name: name.describe('The variable.'),
        value: z.string().max(32_768).describe('Taken literally: `$(VAR)` is not expanded. The agent can read it.'),
      }),
    )
    .max(64)
    .meta(keyedByName);

const env = variables(variableName);

const agentEnv = variables(
  cel(variableName, {
    rule: `!self.matches(r'${reservedVariable.source}')`,
    message:
      "is reserved for the runner, as are HOME, TMPDIR, ANTHROPIC_*, CLAUDE_*, BRAIN_*, EXPEDITION_*, and git's variables for its repository, settings and identity; set it inside the command that needs it",
  }),
);

const words = z.array(z.string().max(8192)).max(64);

export const defaultReadyTimeout = '3m';

const port = cel(z.int().min(1).max(65_535), {
  rule: `self != ${podLayout.gatewayPort}`,
  message: `${podLayout.gatewayPort} is the gateway's port; have the service listen on another`,
});

const service = z.object({
  name: name.describe('Unique in the repository. Its container is called service-<name>.'),
  image: image.describe('Such as `postgres:17`.'),
  port: port.optional().describe('On localhost. `setup` waits until it takes connections.'),
  readyTimeout: positiveDuration
    .optional()
    .describe(`How long \`port\` is waited for. Absent: ${defaultReadyTimeout}.`),
  command: words.optional().describe("Replaces the image's entrypoint. Taken literally."),
  args: words.optional().describe("Replaces the image's arguments. Taken literally."),
  env: env.optional().describe('Its variables.'),
  resources: listedResources.optional().describe('As in a container.'),
  runAsUser: z
    .int()
    .min(1)
    .optional()
    .describe('Its user id, which cannot be root. Absent: 999, or 70 for postgres on Alpine.'),
});

export type Service = z.infer<typeof service>;

const services = cel(z.array(service).max(8).meta(keyedByName), {
  rule: 'self.all(a, !has(a.port) || self.exists_one(b, has(b.port) && b.port == a.port))',
  message: 'two services have the same port, and all of them share localhost',
});

const cachePath = cel(
  matching(cachePathShape, 256, 'must be a folder in the repository or under ~/, with no wildcard or variable'),
  {
    rule: `!self.matches(r'${cachePathForbidden.source.replaceAll('\\/', '/')}')`,
    message: 'may not have ".", "..", .git, .claude or .expedition in it, or be settings such as ~/.config',
  },
);

const cache = z.object({
  paths: z
    .array(cachePath)
    .min(1)
    .max(16)
    .describe('Folders that `commands.setup` fills: in the repository, or under `~/`.'),
  keyFiles: z
    .array(z.string().min(1).max(256))
    .max(32)
    .optional()
    .describe('Files that decide what is installed, such as lockfiles. Patterns as in .gitignore.'),
});

const registry = cel(
  z.object({
    name: name.describe('Unique in the repository.'),
    type: z.enum(['npm', 'pypi', 'go']).describe('The protocol that it speaks.'),
    url: httpUrl.describe('Its address, as the package manager would be given it.'),
    secretRef: reference.optional().describe('A Secret with the key `token`, and `username` for Basic authentication.'),
    packages: z
      .array(
        matching(
          /^@?[A-Za-z0-9*][A-Za-z0-9._~*-]*(\/[A-Za-z0-9._~-]+)*$/,
          128,
          'must be such as @acme, acme-* or example.com/acme',
        ),
      )
      .min(1)
      .max(32)
      .optional()
      .describe('What comes from it: npm scopes, PyPI names with `*`, or Go module prefixes. Absent: every package.'),
    publicUrl: httpUrl.optional().describe('The address in its metadata and in lockfiles, if that is not `url`.'),
    downloadUrls: z
      .array(httpUrl)
      .max(4)
      .optional()
      .describe('Where its files are, if not under `url`. They get the token too. `*` is one segment of a path.'),
  }),
  {
    rule: "!has(self.packages) || self.packages.all(p, self.type == 'npm' ? p.matches('^@[^/*]+$') : self.type == 'go' ? p.matches('^[^@*]+$') : p.matches('^[^@/]+$'))",
    message: 'packages must be scopes for npm, names for pypi, and module prefixes with no "*" for go',
  },
);

const fields = z.object({
  image: image.optional().describe("A toolchain image with glibc, such as `golang:1.26`. Absent: the pool's."),
  env: agentEnv.optional().describe("For the agent and the repository's commands. It wins over the pool's `pod.env`."),
  services: services
    .optional()
    .describe("Containers beside the agent, such as a database, in the steps that run the repository's code."),
  cache: cache.optional().describe('What steps share through the object store.'),
  submodules: z
    .array(matching(/^[-\w.]+(\/[-\w.*]+)+$/, 256, 'must be OWNER/NAME, such as acme/vendor-*, with no * in OWNER'))
    .max(32)
    .optional()
    .describe('The repositories of this forge that may be fetched as submodules, such as `acme/vendor-*`.'),
  repositories: z
    .array(reference)
    .max(8)
    .meta(keyedByName)
    .optional()
    .describe('Other WatchedRepos, which are checked out beside this one to be read.'),
  registries: z
    .array(registry)
    .max(8)
    .meta(keyedByName)
    .optional()
    .describe('Package registries that are read through the gateway.'),
});

// In the pool's image, they would decide how the runner itself starts.
export const environment = cel(fields, {
  rule: "has(self.image) || !has(self.env) || !self.env.exists(v, v.name in ['PATH', 'LD_PRELOAD'])",
  message: 'env can set PATH or LD_PRELOAD only together with image',
});

export type Environment = z.infer<typeof environment>;
