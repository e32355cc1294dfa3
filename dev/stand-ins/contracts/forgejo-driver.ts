import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { connectForgejo, type ForgejoConnection } from '../../../operator/integrations/gitea/connect.ts';
import { createHttp } from '../../../operator/lib/http/http.ts';
import { type ForgejoOptions, type ForgejoStandIn, startForgejo } from '../forgejo/server.ts';
import type { ForgeDriver, Outages, TrackerDriver } from './driver.ts';

export type ForgejoFixture = Awaited<ReturnType<typeof freshRepository>> & Pick<ForgejoOptions, 'flavour'>;

const REVIEW_STATES = { approve: 'APPROVED', requestChanges: 'CHANGES_REQUESTED', comment: 'COMMENTED' } as const;
const CHECK_STATES = { running: 'in_progress', passed: 'success', failed: 'failure' } as const;

/** Runs one stand-in for the suite, and fails any test after which traffic has broken its flavour's spec. */
export function useForgejo(options: ForgejoOptions): (robot?: 'admin' | 'write') => Promise<ForgejoFixture> {
  let forgejo: ForgejoStandIn;
  let repositories = 0;
  beforeAll(async () => {
    forgejo = await startForgejo(options);
  });
  afterEach(async () => {
    await forgejo.control.releaseFaults();
    expect(await forgejo.control.violations()).toEqual([]);
  });
  afterAll(() => forgejo.close());
  return async (robot = 'admin') => ({
    ...(await freshRepository(forgejo, `acme/shop-${++repositories}`, robot)),
    flavour: options.flavour,
  });
}

async function freshRepository({ url, control }: ForgejoStandIn, repo: string, robot: 'admin' | 'write') {
  const collaborators = { robot, writer: 'write', maintainer: 'admin', reader: 'read', colleague: 'teamRead' } as const;
  await control.createRepository({ repo, defaultBranch: 'trunk', collaborators });
  const http = createHttp({ writeIntervalMs: 0 });
  const token = await control.createToken({ login: 'robot' });
  // In the wrong case on purpose: names ignore it.
  const repositoryUrl = `${url}/${repo.toUpperCase()}`;
  const connect = (overrides: Partial<ForgejoConnection> = {}) =>
    connectForgejo({ repositoryUrl, token, http, conflictAfterMs: 0, ...overrides });
  const readOnly = async () => connect({ token: await control.createToken({ login: 'robot', readOnly: true }) });
  return { url, control, repo, token, connect, readOnly, ...connect() };
}

function outages({ control }: ForgejoFixture): Outages {
  return {
    async failAll(status) {
      await control.addFault({ effect: 'status', path: '', status, times: 'always' });
    },
    async loseNextReply() {
      await control.addFault({ effect: 'dropReply', method: '(?!GET).*', path: '/api/v1/' });
    },
  };
}

export function forgejoTrackerDriver(fixture: ForgejoFixture): TrackerDriver {
  const { control, repo, tracker, readOnly } = fixture;
  const on = (id: string) => ({ repo, number: Number(id) });
  return {
    ...outages(fixture),
    tracker,
    login: (person) => person,
    unusedId: '999',
    createIssue: async (as, issue) => String(await control.createIssue({ repo, as, ...issue })),
    createIssues: (count) => control.createIssues({ repo, as: 'writer', count }),
    createMilestone: (milestone) => control.createIssue({ repo, as: 'writer', title: 'Planned', milestone }),
    comment: (as, id, body) => control.comment({ ...on(id), as, body }),
    label: (as, id, name) => control.label({ ...on(id), as, add: [name] }),
    assign: (as, id, assignee) => control.assign({ ...on(id), as, add: [assignee] }),
    edit: (as, id, text) => control.updateIssue({ ...on(id), as, ...text }),
    close: (id) => control.updateIssue({ ...on(id), state: 'closed' }),
    block: (id, blocker) => control.addBlocker({ ...on(id), as: 'writer', blocker: Number(blocker) }),
    powerlessTracker: async () => (await readOnly()).tracker,
  };
}

export function forgejoForgeDriver(fixture: ForgejoFixture): ForgeDriver {
  const { control, repo, forge, readOnly } = fixture;
  let fork: Promise<string> | undefined;
  return {
    ...outages(fixture),
    forge,
    differences: { stampsLogLines: true, cannotResolve: true, commentsOnOneLine: fixture.flavour !== 'forgejo-16' },
    readOnlyForge: async () => (await readOnly()).forge,
    push: (branch, files, message) => control.push({ repo, as: 'writer', branch, files, message }),
    forcePush: (branch, files) => control.push({ repo, as: 'writer', branch, files, from: 'trunk', force: true }),
    file: (path) => control.file({ repo, path }),
    protectTrunk: ({ requiredChecks = [], ...rule }) =>
      control.updateRepository({
        repo,
        rules: [{ ...rule, requiredChecks: requiredChecks.map((name) => ({ name })) }],
      }),
    setCheck: (ref, name, state, log) => control.setCheck({ repo, ref, name, state: CHECK_STATES[state], log }),
    async openFromFork(branch) {
      fork ??= control.fork({ repo, as: 'reader' });
      await control.push({ repo: await fork, as: 'reader', branch, files: { 'a.txt': 'a' } });
      return control.openPullRequest({ repo, as: 'reader', branch: `reader:${branch}` });
    },
    trusting: async (login) => fixture.connect({ trustedUsers: [login] }).forge,
    openAs: (as, branch) => control.openPullRequest({ repo, as, branch }),
    askForReview: (number, reviewer) => control.requestReview({ repo, as: 'writer', number, reviewers: [reviewer] }),
    labelPullRequest: (as, number, name) => control.label({ repo, as, number, add: [name] }),
    async draftAsRobot(number, body) {
      await control.review({ repo, as: 'robot', number, state: 'PENDING', comments: [{ path: 'a.txt', body }] });
      return async () => {
        const reply = await fetch(`${fixture.url}/api/v1/repos/${repo}/pulls/${number}/reviews`, {
          headers: { authorization: `token ${fixture.token}` },
        });
        return (await reply.text()).includes('PENDING');
      };
    },
    makeDraft: (number) => control.updateIssue({ repo, number, draft: true }),
    comment: (as, number, body) => control.comment({ repo, as, number, body }),
    async review(as, number, { verdict, body, onLine, at }) {
      const comments = onLine
        ? [{ path: at?.file ?? 'a.txt', startLine: at?.startLine, line: at?.line, body: onLine }]
        : [];
      const { id, threadIds } = await control.review({
        repo,
        as,
        number,
        state: REVIEW_STATES[verdict],
        body,
        comments,
      });
      return {
        dismiss: () => control.dismissReview({ repo, number, id }),
        resolveThread: () => control.resolveThread({ repo, number, threadId: threadIds[0] ?? 0 }),
      };
    },
  };
}
