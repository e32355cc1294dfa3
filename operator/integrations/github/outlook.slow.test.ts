import { afterEach, describe, expect, test, vi } from 'vitest';
import { useGitHub } from '../../../dev/stand-ins/contracts/github-driver.ts';

const start = useGitHub();
afterEach(() => vi.useRealTimers());

const ALL = ['Squash', 'Merge', 'Rebase'];
const WITH_TEAMS = { contents: 'write', pull_requests: 'write', members: 'read' };

describe('trusted teams', () => {
  async function withTeams() {
    const fixture = await start();
    const { control, connect } = fixture;
    await control.setTeam({ org: 'acme', slug: 'product', members: ['Pat', 'reader'] });
    await control.setTeam({ org: 'acme', slug: 'design', parent: 'product', members: ['dee'] });
    await control.setTeam({ org: 'acme', slug: 'board', secret: true, members: ['bo'] });
    await control.setTeam({ org: 'rival', slug: 'product', members: ['spy'] });
    const token = await control.createToken({ login: 'robot', permissions: WITH_TEAMS });
    return { ...fixture, trusting: (...trustedTeams) => connect({ token }, { trustedTeams }) };
  }
  const trusted = async ({ tracker }, logins = ['pat', 'dee', 'bo', 'spy', 'writer']) =>
    (await Array.fromAsync(logins, async (login) => ((await tracker.trusts(login)) ? [login] : []))).flat();

  test('trust their members and those of child teams, however they are written', async () => {
    const { trusting } = await withTeams();
    for (const team of ['product', '@product', 'acme/product', '@Acme/Product'])
      expect(await trusted(trusting(team))).toEqual(['pat', 'dee', 'writer']);
    expect(await trusted(trusting('design'))).toEqual(['dee', 'writer']);
    expect(await trusted(trusting())).toEqual(['writer']);
  });

  test("give no weight to a member's approval, as for trustedUsers", async () => {
    const { trusting, control, repo } = await withTeams();
    await control.push({ repo, as: 'robot', branch: 'work', files: { 'a.txt': 'a' } });
    const number = await control.openPullRequest({ repo, as: 'robot', branch: 'work' });
    for (const as of ['reader', 'writer']) await control.review({ repo, as, number, state: 'APPROVED' });
    const { forge, tracker } = trusting('product');
    expect(await tracker.trusts('reader')).toBe(true);
    expect((await forge.feedback(number)).verdicts).toMatchObject([{ author: 'writer' }]);
  });

  test('that cannot be read trust nobody, spoil nothing else, and are reported', async () => {
    const { trusting, connect, token } = await withTeams();
    const unreadable = ['board', 'typo', 'rival/product', '..', 'acme/product/design'];
    const connection = trusting(...unreadable, 'design');
    expect(await trusted(connection)).toEqual(['dee', 'writer']);
    expect((await connection.forge.outlook('trunk')).unreadableTeams.map(({ team }) => team)).toEqual(unreadable);

    const blind = connect({ token }, { trustedTeams: ['product'] });
    expect(await trusted(blind)).toEqual(['writer']);
    expect((await blind.forge.outlook('trunk')).unreadableTeams).toEqual([
      { team: 'product', why: expect.stringContaining('Members: read') },
    ]);
  });

  test('are read by an App, whose git token still cannot read them', async () => {
    const { control, connect, repo, url } = await withTeams();
    const app = await control.createApp({ slug: 'teams', repos: [repo], permissions: WITH_TEAMS });
    const connection = connect(app, { trustedTeams: ['board'] });
    expect(await trusted(connection)).toEqual(['bo', 'writer']);
    const headers = { authorization: `Bearer ${(await connection.forge.gitCredential('write')).password}` };
    expect((await fetch(`${url}/api/v3/orgs/acme/teams/board/members`, { headers })).status).toBe(403);
  });

  test('are an error during an outage, except for writers, and the error is not remembered', async () => {
    const { trusting, control } = await withTeams();
    const { tracker, forge } = trusting('product');
    await control.addFault({ effect: 'status', path: '/teams/', status: 502, times: 2 });
    expect(await tracker.trusts('writer')).toBe(true);
    await expect(tracker.trusts('pat')).rejects.toMatchObject({ kind: 'Unavailable' });
    await expect(forge.outlook('trunk')).rejects.toMatchObject({ kind: 'Unavailable' });
    expect(await tracker.trusts('pat')).toBe(true);
    await control.addFault({ effect: 'rateLimit', path: '/teams/' });
    await expect(trusting('product').tracker.trusts('pat')).rejects.toMatchObject({ kind: 'RateLimited' });
  });

  test('are read to the last page once a minute, so whoever leaves is soon untrusted', async () => {
    const { trusting, control } = await withTeams();
    const members = Array.from({ length: 101 }, (_, index) => `person-${index}`);
    await control.setTeam({ org: 'acme', slug: 'large', members });
    const connection = trusting('large');
    expect(await trusted(connection, ['person-0', 'person-100', 'spy'])).toEqual(['person-0', 'person-100']);
    expect(await control.requests({ path: '/teams/large/' })).toHaveLength(2);
    await control.setTeam({ org: 'acme', slug: 'large', members: members.slice(1) });
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
    expect(await trusted(connection, ['person-0', 'person-100'])).toEqual(['person-100']);
  });
});

describe('the outlook', () => {
  test('of an ordinary repository is clear, and takes few requests', async () => {
    const { forge, control } = await start();
    await forge.repository();
    const after = (await control.requests()).at(-1).sequence;
    expect(await forge.outlook('trunk')).toEqual({
      mayMerge: true,
      mergeMethods: ALL,
      requiresSignatures: false,
      hasWriters: true,
      unreadableTeams: [],
    });
    expect(await control.requests({ after })).toHaveLength(6);

    const spent = await control.quotaUsed({ login: 'robot' });
    await forge.outlook('trunk');
    expect(await control.quotaUsed({ login: 'robot' })).toEqual(spent);
  });

  const strict = { restrictUpdates: true, linearHistory: true, signatures: true };
  test.for([
    ['settings', { mergeMethods: ['merge', 'rebase'] }, ['Merge', 'Rebase']],
    ['two rulesets', { rules: [{ mergeMethods: ['merge', 'squash'] }, { linearHistory: true }] }, ['Squash']],
    ['classic linear history', { rules: [{ kind: 'classic', linearHistory: true }] }, ['Squash', 'Rebase']],
    ['a ruleset against updates', { rules: [{ restrictUpdates: true }] }, []],
    ['a classic restriction', { rules: [{ kind: 'classic', restrictUpdates: true }] }, []],
    ['rules that we bypass', { rules: [{ ...strict, mergeMethods: ['squash'], bypass: ['robot'] }] }, ALL],
    ['rules for another branch', { rules: [{ ...strict, branch: 'release' }] }, ALL],
  ])('foretells which merges succeed under %s', async ([, settings, expected]) => {
    const { forge, control, repo } = await start();
    await control.updateRepository({ repo, ...settings });
    const { mayMerge, mergeMethods, requiresSignatures } = await forge.outlook('trunk');
    expect(mayMerge === false ? [] : mergeMethods).toEqual(expected);
    expect(requiresSignatures).toBe(false);
    for (const method of ALL) {
      const sha = await control.push({ repo, as: 'robot', branch: method, files: { [method]: 'a' } });
      const number = await control.openPullRequest({ repo, as: 'robot', branch: method });
      const outcome = await forge.merge(number, { sha, method, title: 'Add', message: '' }).catch(({ kind }) => kind);
      expect(outcome, method).toBe(expected.includes(method) ? 'merged' : 'Refused');
    }
  });

  test.for(['ruleset', 'classic'])('finds signatures and a merge queue in a rule of kind %s', async (kind) => {
    const { forge, control, repo } = await start();
    const rules = [{ kind, signatures: true, mergeQueue: 'manual' }];
    await control.updateRepository({ repo, mergeMethods: ['merge'], rules });
    expect(await forge.outlook('trunk')).toMatchObject({ requiresSignatures: true, mergeMethods: undefined });
  });

  test('says what a weak credential cannot read, and guesses nothing else', async () => {
    const { connect, control, repo } = await start();
    await control.updateRepository({ repo, rules: [{ kind: 'classic', signatures: true }] });
    const { forge } = connect({ token: await control.createToken({ login: 'robot', permissions: {} }) });
    expect(await forge.outlook('trunk')).toEqual({
      checksUnreadable: expect.stringMatching(/Actions.*Checks.*Commit statuses/),
      hasWriters: true,
      unreadableTeams: [],
    });
  });

  test('misses the logs only where there are workflows', async () => {
    const { forge, connect, control, repo } = await start();
    const app = await control.createApp({
      slug: 'logless',
      repos: [repo],
      permissions: { contents: 'write', checks: 'read', statuses: 'read' },
    });
    const logless = connect(app).forge;
    expect(await logless.outlook('trunk')).toMatchObject({ mayMerge: undefined });
    expect((await logless.outlook('trunk')).logsUnreadable).toBeUndefined();
    await control.push({ repo, as: 'writer', branch: 'trunk', files: { '.github/workflows/ci.yml': 'on: push' } });
    expect((await logless.outlook('trunk')).logsUnreadable).toContain('Actions');
    expect((await forge.outlook('trunk')).logsUnreadable).toBeUndefined();
  });

  test('names a renamed repository, for which an App gets no token', async () => {
    const { forge, connect, control, repo } = await start();
    const app = await control.createApp({ slug: 'renamed', repos: [repo] });
    await control.moveRepository({ repo, to: `${repo}-new` });
    expect(await forge.outlook('trunk')).toMatchObject({ renamedTo: `${repo}-new`, mayMerge: true });
    await expect(connect(app).forge.repository()).rejects.toThrow(/renamed/);
  });

  test("finds nobody else who writes to the account's own repository", async () => {
    const { connect, control, token } = await start();
    await control.createRepository({ repo: 'robot/own', collaborators: { reader: 'triage' } });
    const { forge } = connect({ token }, { owner: 'robot', name: 'own' });
    expect((await forge.outlook('main')).hasWriters).toBe(false);
    await control.updateRepository({ repo: 'robot/own', collaborators: { writer: 'write' } });
    expect((await forge.outlook('main')).hasWriters).toBe(true);
  });

  test('raises no alarm for a missing branch, and is an error during an outage', async () => {
    const { forge, control, repo } = await start();
    const { checksUnreadable, mayMerge } = await forge.outlook('absent');
    expect([checksUnreadable, mayMerge]).toEqual([undefined, undefined]);
    await control.updateRepository({ repo, rules: [{ signatures: true }] });
    for (const path of ['/graphql', '/rules/', '/rulesets/', '/check-runs']) {
      await control.addFault({ effect: 'status', path, status: 503 });
      await expect(forge.outlook('trunk'), path).rejects.toMatchObject({ kind: 'Unavailable' });
    }
  });
});
