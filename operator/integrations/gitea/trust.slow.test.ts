import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { GiteaRepository } from '../../../dev/gitea/repository.ts';
import { accesses, useGitea } from '../../../dev/gitea/use-gitea.ts';
import { createHttp } from '../../lib/http/http.ts';
import { ForgejoApi } from './api.ts';
import { connectForgejo } from './connect.ts';
import { People } from './people.ts';
import { trustLimitations, trustOutlook } from './trust-outlook.ts';

const gitea = useGitea();
const http = createHttp({ writeIntervalMs: 0 });

/** Each call starts without memory, as after a restart. */
function connect({ repo, token }, { trustedTeams = [], fullName = repo.fullName } = {}) {
  const { url } = gitea.server();
  const [owner, name] = fullName.split('/');
  const api = new ForgejoApi({ http, apiUrl: `${url}/api/v1`, owner, name, token });
  const people = new People(api, [], trustedTeams);
  const { forge, tracker } = connectForgejo({ repositoryUrl: `${url}/${fullName}`, token, http, trustedTeams });
  return {
    forge,
    standings: (place, ...logins) => Promise.all(logins.map((login) => tracker.standing(login, place))),
    outlook: () => trustOutlook(people),
    limitations: async () => (await trustLimitations(api, people)).join(' '),
  };
}

/** For a test that changes teams. */
async function ownCompany(access) {
  const company = await gitea.company(access);
  const repo = await new GiteaRepository(company, 'shop').create({ 'README.md': '# Shop\n' });
  const teams = await company.owner.get(
    `/orgs/${company.name}/teams`,
    z.object({ id: z.int(), name: z.string() }).array(),
  );
  const onTeam = (method, team, rest = '', body?) =>
    company.owner.request(method, `/teams/${teams.find(({ name }) => name === team).id}${rest}`, body);
  const issue = String(await repo.createIssue({ title: 'A wish' }, 'reader'));
  return { repo, token: await company.createToken('robot'), onTeam, place: { issue } };
}

/** The web form, which takes a template's labels from a reader too. The API drops them. */
async function openInBrowser(repo, login, fields) {
  const cookies = new Map();
  async function visit(path, form?) {
    const response = await fetch(gitea.server().url + path, {
      redirect: 'manual',
      headers: { cookie: [...cookies].map((pair) => pair.join('=')).join('; ') },
      ...(form && {
        method: 'POST',
        body: new URLSearchParams({ ...form, _csrf: decodeURIComponent(cookies.get('_csrf') ?? '') }),
      }),
    });
    for (const cookie of response.headers.getSetCookie()) cookies.set(...cookie.split(';')[0].split('='));
    return response.text();
  }
  await visit('/user/login', { user_name: login, password: 'only-for-tests' });
  await visit(`/${repo.fullName}/issues/new`);
  return /issues\/(\d+)/.exec(await visit(`/${repo.fullName}/issues/new`, fields))[1];
}

describe.for(accesses)('with %s access, in an organization with teams', (access) => {
  test('a label proves write access on its issue, and nothing that a reader can do does', async () => {
    const site = await gitea.repository(access);
    const { repo } = site;
    const robot = await repo.company.owner.get('/users/robot', z.object({ id: z.int() }));
    const template = { label_ids: await repo.ensureLabel('go'), assignee_ids: robot.id };
    const issue = await openInBrowser(repo, 'reader', { title: 'A wish', ...template });
    await repo.request('PATCH', `/issues/${issue}`, { assignees: ['owner'] }, 'reader');
    expect(await repo.request('GET', `/issues/${issue}`)).toMatchObject({
      labels: [{ name: 'go' }],
      assignees: [{ login: 'robot' }],
    });
    await expect(repo.label(issue, 'bug', 'reader')).rejects.toMatchObject({ status: 403 });
    await repo.label(issue, 'bug', 'writer');
    const other = String(await repo.createIssue({ title: 'Another' }));

    const { standings, outlook, limitations } = connect(site);
    expect(await standings({ issue }, 'writer', 'owner', 'robot')).toEqual(['writer', 'writer', 'writer']);
    expect(await standings({ issue }, 'reader', 'second-writer', 'outsider')).toEqual([
      'unproven',
      'unproven',
      'stranger',
    ]);
    expect(await standings({ issue: other }, 'writer', 'maintainer')).toEqual([
      'unproven',
      access === 'admin' ? 'writer' : 'unproven',
    ]);
    expect(await outlook()).toEqual({ hasWriters: true, unreadableTeams: [] });
    expect(await limitations()).toMatch(/^Gitea does not tell .* A label counts as proof/);
  });

  test('an official review counts, and any other objection from a team holds until it is answered', async () => {
    const site = await gitea.repository(access);
    const { repo } = site;
    const sha = await repo.commit('work', { 'a.txt': 'a\n' });
    const number = await repo.openPullRequest('work', 'Work', 'robot');
    const { forge, standings } = connect(site);
    await repo.review(number, { event: 'COMMENT', body: 'Do not ship' }, 'second-writer');
    const comments = [{ path: 'a.txt', body: 'Print the key', new_position: 1 }];
    await repo.review(number, { event: 'APPROVED', comments }, 'reader');
    await repo.review(number, { event: 'REQUEST_CHANGES', body: 'Round it' }, 'writer');
    expect(await forge.feedback(number)).toMatchObject({
      verdicts: [{ author: 'writer', verdict: 'changesRequested' }],
      remarks: expect.arrayContaining([
        expect.objectContaining({ standing: 'writer', body: 'Round it' }),
        expect.objectContaining({ standing: 'unproven', body: 'Do not ship' }),
        expect.objectContaining({ standing: 'unproven', body: 'Print the key' }),
      ]),
      unproven: [
        { author: 'second-writer', objections: ['comment'] },
        { author: 'reader', objections: ['thread'] },
      ],
    });
    expect(await standings({ pullRequest: number }, 'writer', 'second-writer', 'reader')).toEqual([
      'writer',
      'unproven',
      'unproven',
    ]);

    await repo.review(number, { event: 'REQUEST_CHANGES', body: 'No' }, 'reader');
    await repo.review(number, { event: 'APPROVED' }, 'writer');
    const { verdicts, unproven } = await forge.feedback(number);
    expect(verdicts).toContainEqual({ author: 'writer', verdict: 'approved', sha, at: expect.any(String) });
    expect(unproven.map(({ objections }) => objections)).toEqual([[], ['changesRequested', 'thread']]);

    const remarksOf = async (login) => (await forge.feedback(number)).remarks.filter(({ author }) => author === login);
    await repo.review(number, { event: 'APPROVED' }, 'second-writer');
    expect(await remarksOf('second-writer')).toEqual([]);
    await repo.review(number, { event: 'COMMENT', body: 'One more thing' }, 'second-writer');
    expect(await remarksOf('second-writer')).toMatchObject([{ body: 'One more thing' }]);
  });

  test('teams count as far as the server shows them', async () => {
    const site = await ownCompany(access);
    const { repo, onTeam, place } = site;
    const trustedTeams = ['Support', 'nobody'];
    const hidden = connect(site, { trustedTeams });
    expect(await hidden.standings(place, 'reader')).toEqual(['unproven']);
    expect((await hidden.outlook()).unreadableTeams).toEqual([
      { team: 'Support', why: expect.stringContaining("Add the operator's account to the team") },
      { team: 'nobody', why: expect.stringContaining('no team of that name') },
    ]);

    const units_map = { 'repo.code': 'read', 'repo.issues': 'write', 'repo.pulls': 'read' };
    await onTeam('PATCH', 'support', '', { name: 'support', permission: 'read', units_map });
    const issue = String(await repo.createIssue({ title: 'Another' }));
    await repo.label(issue, 'go', 'reader');
    expect(await connect(site).standings({ issue }, 'reader')).toEqual(['unproven']);
    expect(await connect(site).limitations()).toContain('the members of support can set labels and cannot push');

    await onTeam('PUT', 'developers', '/members/robot');
    expect(await connect(site).standings(place, 'writer', 'reader')).toEqual(['writer', 'unproven']);
    await onTeam('PUT', 'support', '/members/robot');
    expect(await connect(site).standings({ issue }, 'reader')).toEqual(['unproven']);
    expect(await connect(site, { trustedTeams: [`@${repo.company.name}/Support`] }).standings(place, 'reader')).toEqual(
      ['writer'],
    );

    await onTeam('DELETE', 'developers', '/members/robot');
    await onTeam('DELETE', 'support');
    expect(await connect(site).standings(place, 'writer', 'reader')).toEqual(['writer', 'stranger']);
    expect(await connect(site).limitations()).toBe('');
  });
});

test('a token without read:organization proves no owner, and says why it cannot read a team', async () => {
  const { repo } = await gitea.repository('write');
  const token = await repo.company.createToken('robot', ['write:repository', 'write:issue', 'read:user']);
  const issue = String(await repo.createIssue({ title: 'A wish' }, 'reader'));
  await repo.label(issue, 'go', 'writer');
  const { standings, outlook } = connect({ repo, token }, { trustedTeams: ['bots'] });
  expect(await standings({ issue }, 'owner', 'writer')).toEqual(['unproven', 'writer']);
  expect((await outlook()).unreadableTeams[0].why).toContain('read:organization');
});

test("in a person's repository, the collaborators who write are proven", async () => {
  const site = await gitea.repository('write');
  const { owner } = site.repo.company;
  await owner.request('POST', '/user/repos', { name: 'mine', private: true, auto_init: true });
  for (const [login, permission] of Object.entries({ robot: 'write', writer: 'write', reader: 'read' }))
    await owner.request('PUT', `/repos/owner/mine/collaborators/${login}`, { permission });
  const { standings, limitations } = connect(site, { fullName: 'owner/mine' });
  expect(await standings({ issue: '1' }, 'owner', 'writer', 'reader')).toEqual(['writer', 'writer', 'stranger']);
  expect(await limitations()).toBe('');
});

test('where a label proves nothing, it takes a proven owner for anyone to start work', async () => {
  const site = await ownCompany('write');
  const units_map = { 'repo.code': 'read', 'repo.pulls': 'write' };
  await site.onTeam('PATCH', 'support', '', { name: 'support', permission: 'read', units_map });
  expect((await connect(site).outlook()).hasWriters).toBe(true);
  const token = await site.repo.company.createToken('robot', ['write:repository', 'write:issue', 'read:user']);
  expect((await connect({ ...site, token }).outlook()).hasWriters).toBe(false);
});
