import { generateKeyPair } from 'node:crypto';
import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as z from 'zod';
import { command } from '../../kit/control.ts';
import { GitRepository } from '../../kit/git-repository.ts';
import { ciSchema } from '../../kit/scripted-ci.ts';
import {
  fullName,
  mergeMethodSchema,
  type Permissions,
  permissionsSchema,
  type Repository,
  roleSchema,
  ruleSchema,
  timestamp,
} from '../model.ts';
import { afterPush } from '../pushes.ts';
import { found } from '../refusals.ts';
import type { World } from '../world.ts';
import { inRepository, login, repositoryCommand } from './repository-command.ts';

/** Everything but `workflows` and `members`. */
const USUAL_PERMISSIONS: Permissions = {
  contents: 'write',
  issues: 'write',
  pull_requests: 'write',
  statuses: 'write',
  checks: 'read',
  actions: 'write',
  organization_projects: 'write',
};

const settings = inRepository.extend({
  /** Merged into the existing roles. Null takes a role away. The owner is always an administrator. */
  collaborators: z.record(login, roleSchema.nullable()).optional(),
  rules: ruleSchema.array().optional(),
  /** All three by default. */
  mergeMethods: mergeMethodSchema.array().min(1).optional(),
  /** `manual`, the default: only `setCheck` and `setStatus` report results. */
  ci: z.union([z.literal('manual'), ciSchema]).optional(),
  /** True by default. */
  private: z.boolean().optional(),
  archived: z.boolean().optional(),
  /** True by default. False is an Enterprise Server without issue dependencies. */
  dependencies: z.boolean().optional(),
});

export function setupCommands(world: World) {
  return {
    /** Resolves to the first commit's SHA. */
    createRepository: command(
      settings.extend({
        defaultBranch: z.string().default('main'),
        files: z.record(z.string(), z.string()).default({ 'README.md': '# Example\n' }),
      }),
      async (input) => {
        const repository = await addRepository(world, input.repo, input.defaultBranch);
        configure(world, repository, input);
        const { owner, git, defaultBranch } = repository;
        const first = {
          ref: `refs/heads/${defaultBranch}`,
          files: input.files,
          author: owner.login,
          message: 'Initial commit',
        };
        const sha = await git.commit(first);
        await afterPush(world, repository, owner);
        return sha;
      },
    ),

    updateRepository: repositoryCommand(world, settings, (repository, input) => configure(world, repository, input)),

    /** The old name redirects. `to` may have another owner. */
    moveRepository: repositoryCommand(
      world,
      inRepository.extend({ to: inRepository.shape.repo }),
      (repository, { to }) => {
        const [owner = '', name = ''] = to.split('/');
        const former = fullName(repository).toLowerCase();
        world.repositories.delete(former);
        world.formerNames.set(former, repository);
        world.repositories.set(to.toLowerCase(), Object.assign(repository, { owner: world.user(owner), name }));
      },
    ),

    /** Creates a team or replaces its members. `parent` is a slug. A team gives no role in any repository. */
    setTeam: command(
      z.strictObject({
        org: login,
        slug: z.string(),
        members: login.array(),
        parent: z.string().optional(),
        secret: z.boolean().default(false),
      }),
      ({ slug, secret, ...input }) => {
        const org = world.user(input.org);
        const named = (wanted: string) => world.teams.find((it) => it.org === org && it.slug === wanted);
        const parent = input.parent === undefined ? undefined : found(named(input.parent));
        const team = { org, slug, secret, parent, members: input.members.map((name) => world.user(name)) };
        const known = named(slug);
        if (known) Object.assign(known, team);
        else world.teams.push(team);
      },
    ),

    /** Resolves to the fork's "owner/name". */
    fork: repositoryCommand(world, inRepository.extend({ as: login }), async (parent, { as }) => {
      const repo = `${as}/${parent.name}`;
      const fork = Object.assign(await addRepository(world, repo, parent.defaultBranch), { parent });
      await fork.git.fetch(parent.git.directory, 'refs/heads/*:refs/heads/*');
      await afterPush(world, fork, fork.owner);
      return repo;
    }),

    /** A personal token. `permissions` replaces the usual set, and `token` chooses the value. */
    createToken: command(
      z.strictObject({
        login,
        token: z.string().optional(),
        permissions: permissionsSchema.default(USUAL_PERMISSIONS),
        readOnly: z.boolean().default(false),
      }),
      ({ login, token, permissions, readOnly }) => {
        const readable = Object.fromEntries(Object.keys(permissions).map((scope) => [scope, 'read']));
        return world.issueToken({ user: world.user(login), permissions: readOnly ? readable : permissions }, token);
      },
    ),

    /** Ends one token, or every token of an account such as "my-app[bot]". */
    revokeTokens: command(z.union([z.strictObject({ token: z.string() }), z.strictObject({ login })]), (which) => {
      for (const [value, token] of world.tokens) {
        if ('token' in which ? value === which.token : token.user === world.user(which.login)) token.expiresAt = 0;
      }
    }),

    /** An App that is installed on `repos`. It acts as "SLUG[bot]". */
    createApp: command(
      z.strictObject({
        slug: z.string().regex(/^[\w-]+$/),
        repos: z.string().array(),
        permissions: permissionsSchema.default(USUAL_PERMISSIONS),
        tokenLifetimeSeconds: z.number().positive().default(3600),
      }),
      async ({ repos, ...app }) => {
        const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', {
          modulusLength: 2048,
          publicKeyEncoding: { type: 'spki', format: 'pem' },
          privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
        });
        const byOwner = Map.groupBy(
          repos.map((repo) => world.repository(repo)),
          ({ owner }) => owner,
        );
        const installations = [...byOwner.values()].map((repositories) => ({ id: world.nextId(), repositories }));
        const id = world.apps.size + 1001;
        world.apps.set(id, { ...app, id, publicKey, installations });
        return { appId: String(id), privateKey, login: world.user(`${app.slug}[bot]`).login };
      },
    ),

    /** For every account. The default is 5,000. */
    setQuota: command(z.strictObject({ perHour: z.int() }), ({ perHour }) => {
      world.quotas.perHour = perHour;
    }),
  };
}

async function addRepository(world: World, repo: string, defaultBranch: string): Promise<Repository> {
  const [owner = '', name = ''] = repo.split('/');
  const git = new GitRepository(await mkdtemp(join(world.directory, `${owner}-${name}-`)), defaultBranch);
  if (world.repositories.has(repo.toLowerCase())) throw new Error(`${repo} already exists`);
  const repository: Repository = {
    id: world.nextId(),
    owner: world.user(owner),
    name,
    git,
    defaultBranch,
    private: true,
    archived: false,
    dependencies: true,
    mergeMethods: mergeMethodSchema.options,
    roles: new Map(),
    refs: new Map(),
    ...{
      rules: [],
      issues: [],
      labels: [],
      milestones: [],
      checkRuns: [],
      workflowRuns: [],
      statuses: [],
      pushes: [],
      merges: [],
    },
    pushedAt: timestamp(),
    lastChange: Promise.resolve(),
  };
  world.repositories.set(repo.toLowerCase(), repository);
  return repository;
}

function configure(world: World, repository: Repository, input: z.output<typeof settings>): void {
  for (const [name, role] of Object.entries(input.collaborators ?? {})) {
    const key = world.user(name).login.toLowerCase();
    if (role) repository.roles.set(key, role);
    else repository.roles.delete(key);
  }
  repository.rules = input.rules ?? repository.rules;
  repository.mergeMethods = input.mergeMethods ?? repository.mergeMethods;
  repository.private = input.private ?? repository.private;
  repository.archived = input.archived ?? repository.archived;
  repository.dependencies = input.dependencies ?? repository.dependencies;
  if (input.ci) repository.ci = input.ci === 'manual' ? undefined : input.ci;
}
