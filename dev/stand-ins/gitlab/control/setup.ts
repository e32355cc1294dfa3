import { randomBytes } from 'node:crypto';
import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { command } from '../../kit/control.ts';
import { GitRepository } from '../../kit/git-repository.ts';
import { ciSchema } from '../../kit/scripted-ci.ts';
import { DEVELOPER, found, GUEST, MAINTAINER, OWNER, type Project, REPORTER } from '../model.ts';
import { afterPush } from '../pushes.ts';
import { deliver } from '../webhooks.ts';
import type { World } from '../world.ts';
import { inProject, login, projectCommand } from './project-command.ts';

const LEVELS = { guest: GUEST, read: REPORTER, triage: REPORTER, write: DEVELOPER, maintain: MAINTAINER, admin: OWNER };

/** Protects a branch. The rest holds for the whole project, as it does on GitLab. */
const rule = z.strictObject({
  branch: z.string().optional(),
  /** GitLab knows no names: any entry makes the pipeline as a whole required. */
  requiredChecks: z.strictObject({ name: z.string() }).array().default([]),
  requiredApprovals: z.int().default(0),
  /** Merges by fast-forward. */
  upToDate: z.boolean().default(false),
  resolvedThreads: z.boolean().default(false),
  mergeQueue: z.enum(['automatic', 'manual']).optional(),
  developersCanMerge: z.boolean().default(true),
  mergers: login.array().optional(),
});
/** `Settings` in ../model.ts describes these. */
const options = z.object({
  tier: z.enum(['free', 'premium']).optional(),
  archived: z.boolean().optional(),
  squashOption: z.enum(['never', 'always', 'default_on', 'default_off']).optional(),
  rejectUnsigned: z.boolean().optional(),
  protectionVisibleTo: z.int().optional(),
  mergedResults: z.boolean().optional(),
  approvalTimes: z.boolean().optional(),
  maxDiffFiles: z.int().optional(),
});
const role = z.enum(['guest', 'read', 'triage', 'write', 'maintain', 'admin']);
const settings = inProject.extend({
  ...options.shape,
  /** Merged into the existing roles. Null takes a role away. */
  collaborators: z.record(login, role.nullable()).optional(),
  rules: rule.array().optional(),
  /** `manual`, the default: only `setCheck` and `setStatus` report results. */
  ci: z.union([z.literal('manual'), ciSchema]).optional(),
});

export function setupCommands(world: World) {
  return {
    /** Resolves to the first commit's SHA. */
    createRepository: command(
      settings.extend({
        defaultBranch: z.string().default('main'),
        files: z.record(z.string(), z.string()).default({ 'README.md': '# Example\n' }),
        /** Apart from the issues' numbers by default, so that a number alone names one thing, as on other forges. */
        firstPullRequest: z.int().default(1001),
      }),
      async (input) => {
        const project = await addProject(world, input.repo, input.defaultBranch, input.firstPullRequest);
        configure(world, project, input);
        const { owner: user, git, defaultBranch } = project;
        const first = { files: input.files, author: user.login, message: 'Initial commit' };
        const sha = await git.commit({ ...first, ref: `refs/heads/${defaultBranch}` });
        await afterPush({ world, project, user });
        return sha;
      },
    ),

    updateRepository: projectCommand(world, settings, ({ project }, input) => configure(world, project, input)),

    moveRepository: projectCommand(world, inProject.extend({ to: inProject.shape.repo }), ({ project }, { to }) => {
      world.projects.set(to.toLowerCase(), Object.assign(project, { path: to }));
    }),

    /** Creates a group or replaces its own members. It also has those of the groups above it. */
    setGroup: command(
      z.strictObject({ path: z.string(), members: z.record(login, role), private: z.boolean().default(true) }),
      (input) => {
        const members = Object.entries(input.members).map(([name, it]) => [world.user(name), LEVELS[it]] as const);
        world.groups.set(input.path.toLowerCase(), { private: input.private, members: new Map(members) });
      },
    ),

    /** Resolves to the fork's path. */
    fork: projectCommand(world, inProject, async ({ project: parent, user }) => {
      const path = `${user.login}/${parent.path.split('/').at(-1)}`;
      const project = Object.assign(await addProject(world, path, parent.defaultBranch, 1), { parent });
      await project.git.fetch(parent.git.directory, 'refs/heads/*:refs/heads/*');
      await afterPush({ world, project, user });
      return path;
    }),

    /** `token` chooses the value, and `expiresAt` is a date. */
    createToken: command(
      z.strictObject({
        login,
        token: z.string().default(() => `glpat-${randomBytes(12).toString('hex')}`),
        readOnly: z.boolean().default(false),
        scopes: z.string().array().optional(),
        expiresAt: z.iso.date().optional(),
      }),
      ({ login, token, readOnly, scopes = readOnly ? ['read_api', 'read_repository'] : ['api'], expiresAt }) => {
        world.tokens.set(token, { user: world.user(login), scopes, expiresAt });
        return token;
      },
    ),

    revokeTokens: command(z.union([z.strictObject({ token: z.string() }), z.strictObject({ login })]), (which) => {
      for (const [value, { user }] of world.tokens) {
        if ('token' in which ? value === which.token : user === world.user(which.login)) world.tokens.delete(value);
      }
    }),

    /** As the account of an access token is. It needs a role like anyone else. */
    markAsBot: command(z.strictObject({ login }), (input) => {
      world.user(input.login).bot = true;
    }),

    /** A blocked user is still listed as a member. */
    blockUser: command(z.strictObject({ login }), (input) => {
      world.user(input.login).blocked = true;
    }),
  };
}

export function webhookCommands(world: World, site: () => string) {
  async function settledHook(repo: string) {
    const project = world.project(repo);
    await project.lastChange;
    await project.hook?.sending;
    return found(project.hook, 'Hook');
  }

  return {
    /** A project has one. `origin` is the stand-in's address as payloads give it. `paused` only records. */
    registerWebhook: projectCommand(
      world,
      inProject.extend({
        url: z.url(),
        secret: z.string().optional(),
        origin: z.url().optional(),
        paused: z.boolean().default(false),
      }),
      ({ project }, { url, secret, origin = site(), paused }) => {
        project.hook = { deliveries: [], sending: Promise.resolve(), ...project.hook, url, secret, origin, paused };
      },
    ),

    /** Oldest first, once those under way have been answered. */
    deliveries: command(inProject, async ({ repo }) => (await settledHook(repo)).deliveries),

    /** Sends past deliveries again, all of them by default. Resolves to the statuses. */
    redeliver: command(
      inProject.extend({ ids: z.int().array().optional(), copies: z.int().default(1) }),
      async ({ repo, ids, copies }) => {
        const hook = await settledHook(repo);
        const chosen = ids?.map((id) => found(hook.deliveries[id - 1], 'Delivery')) ?? hook.deliveries;
        return Array.fromAsync(Array.from({ length: copies }, () => chosen).flat(), (delivery) =>
          deliver(hook, delivery),
        );
      },
    ),
  };
}

async function addProject(world: World, path: string, defaultBranch: string, firstMergeRequest: number) {
  const git = new GitRepository(await mkdtemp(join(world.directory, `${path.replaceAll('/', '-')}-`)), defaultBranch);
  if (world.projects.has(path.toLowerCase())) throw new Error(`${path} already exists`);
  const owner = world.user(path.split('/')[0] ?? '');
  const project: Project = {
    ...{ id: world.nextId(), path, git, defaultBranch, owner, firstMergeRequest },
    ...{ labels: [], milestones: [], issues: [], mergeRequests: [], pipelines: [], pushes: [], merges: [] },
    settings: {
      ...{ tier: 'premium', archived: false, mergedResults: false, approvalTimes: true, maxDiffFiles: 1000 },
      ...{ squashOption: 'default_off', rejectUnsigned: false, protectionVisibleTo: DEVELOPER },
      ...ruleSettings([], defaultBranch),
    },
    members: new Map([[owner, OWNER]]),
    refs: new Map(),
    lastChange: Promise.resolve(),
  };
  world.projects.set(path.toLowerCase(), project);
  return project;
}

function configure(world: World, project: Project, input: z.output<typeof settings>): void {
  for (const [name, role] of Object.entries(input.collaborators ?? {})) {
    if (role) project.members.set(world.user(name), LEVELS[role]);
    else project.members.delete(world.user(name));
  }
  Object.assign(
    project.settings,
    options.parse(input),
    input.rules && ruleSettings(input.rules, project.defaultBranch),
  );
  if (input.ci) project.settings.ci = input.ci === 'manual' ? undefined : input.ci;
}

function ruleSettings(rules: z.output<typeof rule>[], defaultBranch: string) {
  return {
    protectedBranches: rules.map(({ branch = defaultBranch }) => branch),
    pipelineMustSucceed: rules.some(({ requiredChecks }) => requiredChecks.length > 0),
    requiredApprovals: Math.max(0, ...rules.map(({ requiredApprovals }) => requiredApprovals)),
    mergeMethod: rules.some(({ upToDate }) => upToDate) ? ('ff' as const) : ('merge' as const),
    resolvedThreads: rules.some(({ resolvedThreads }) => resolvedThreads),
    mergeTrain: rules.find(({ mergeQueue }) => mergeQueue)?.mergeQueue,
    developersCanMerge: rules.every(({ developersCanMerge }) => developersCanMerge),
    mergers: rules.find(({ mergers }) => mergers)?.mergers,
  };
}
