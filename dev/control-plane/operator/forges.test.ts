import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { watchedRepos } from '../../../operator/api/resources.ts';
import { useGitea } from '../../gitea/use-gitea.ts';
import { startForgejo } from '../../stand-ins/forgejo/server.ts';
import { startGitLab } from '../../stand-ins/gitlab/server.ts';
import { startFaultProxy } from '../../stand-ins/kit/fault-proxy.ts';
import { createTlsFront } from '../../stand-ins/kit/tls-front.ts';
import { eventually } from '../eventually.ts';
import { BOT } from './harness/scene.ts';
import { nothingToDo } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

const basePath = '/Tools/Code';
const webhookSecret = 'the-webhook-secret-of-a-forge';
const front = createTlsFront();
const standIns = {
  forgejo: await startForgejo({ flavour: 'forgejo-16', basePath }),
  gitlab: await startGitLab({ basePath }),
};
afterAll(async () => {
  front.close();
  const violations = await Promise.all(Object.values(standIns).map(({ control }) => control.violations()));
  await Promise.all(Object.values(standIns).map(({ close }) => close()));
  expect(violations.flat()).toEqual([]);
});

// Nothing is polled in the time that a test has, so whatever follows from the forge is a webhook's doing.
const scene = await useScene({ flags: { 'webhook-port': 0, 'poll-interval': '1h', 'ca-file': front.caFile } });

async function watch(name: keyof typeof standIns, repo: string) {
  const { control, url } = standIns[name];
  const site = await front.cover(url);
  await control.createRepository({ repo, collaborators: { [BOT]: 'write', alice: 'write' } });
  await scene.applySecret(name, { token: await control.createToken({ login: BOT }), webhookSecret });
  await scene.applyRepo(name, {
    url: `${site}/${repo}.git`,
    ...(name === 'gitlab' ? { forge: 'gitlab', apiUrl: `${site}/api/v4` } : { forge: 'forgejo' }),
    secretRef: { name },
    intake: { labels: ['go'], interval: '1h' },
    review: { agent: false },
    merge: { policy: 'Approval' },
  });
  return { name, control, repo, site };
}

/** On GitLab, asking for a review takes back an approval that came just before. */
const askedAgain = ({ ref }) =>
  eventually(async () =>
    expect(scene.operator.log).toContainEqual(expect.stringMatching(`/${ref.name}".*"action":"requestReviews"`)),
  );

const forges = [
  { ...(await watch('forgejo', 'Acme/Shop')), lacks: 'Forgejo sends no webhook for a commit status' },
  { ...(await watch('gitlab', 'Acme/Web/Front/Shop')), lacks: 'GitLab names no required checks' },
];

test('a forge with a private CA is not Ready until the operator is told to trust it', async () => {
  for (const { name } of forges) {
    expect((await scene.ready('repo', name, 'ForgeUnavailable')).message).toContain('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
  }
  scene.operator.env = { NODE_EXTRA_CA_CERTS: front.caFile };
  await scene.operator.restart();
  await Promise.all(forges.map(({ name }) => scene.ready('repo', name)));
});

describe.concurrent.for(forges)('$name, with that CA, a port and a sub-path in mixed case', (forge) => {
  const { name, control, repo, site, lacks } = forge;

  test('says in its status what the server lacks', async () => {
    const { status } = await scene.get(watchedRepos, name);
    expect(status).toMatchObject({ account: BOT, defaultBranch: 'main' });
    expect(status.limitations).toContainEqual(expect.stringContaining(lacks));
  });

  test('is woken by a label, a check and each review, from the issue to the merge', async () => {
    await eventually(async () => expect((await scene.get(watchedRepos, name)).status.intake).toBeDefined());
    const url = await scene.operator.latest.webhookUrl(name);
    await control.registerWebhook({ repo, url, secret: webhookSecret, origin: site });
    const issue = await control.createIssue({ repo, as: 'alice', title: 'A task', labels: ['go'] });
    const expedition = scene.expedition(`${name}-${issue}`);
    const { pullRequest, branch } = (await expedition.reaches('ChecksPending')).status;
    const { number } = pullRequest;
    expect(pullRequest.url).toContain(`${site}/${repo}/`);

    await control.setCheck({ repo, ref: branch, state: 'success' });
    await expedition.reaches('AwaitingApproval');
    await control.review({ repo, number, as: 'alice', state: 'CHANGES_REQUESTED', body: 'Round the total.' });
    expect((await expedition.step(2)).prompt).toContain('Round the total.');
    await expedition.until(({ status }) => status.stage === 'CI' && status.pullRequest.headSha !== pullRequest.headSha);
    await control.setCheck({ repo, ref: branch, state: 'success' });
    await askedAgain(expedition);
    await control.review({ repo, number, as: 'alice', state: 'APPROVED' });

    await expedition.reaches('Merged');
    expect(await control.pullRequest({ repo, number })).toMatchObject({ state: 'merged' });
    expect(await control.issue({ repo, number: issue })).toMatchObject({ state: 'closed' });
    expect(new Set((await control.deliveries({ repo })).flatMap(({ statuses }) => statuses))).toEqual(new Set([200]));
  });
});

describe('a real Gitea, with that CA, a port and a sub-path in mixed case', () => {
  const options = { rootUrl: '' };
  beforeAll(async () => {
    const subPath = await startFaultProxy(() => gitea.server().url, basePath);
    options.rootUrl = await front.cover(subPath.url);
    return subPath.close;
  });
  const gitea = useGitea(options);

  test('is woken by a label, a check and each review, from the issue to the merge', { timeout: 300_000 }, async () => {
    const { repo, token } = await gitea.repository('write');
    await scene.applySecret('gitea', { token, webhookSecret });
    await scene.applyRepo('gitea', {
      ...{ url: `${options.rootUrl}/${repo.fullName}.git`, forge: 'gitea', secretRef: { name: 'gitea' } },
      intake: { labels: ['go'], interval: '1h' },
      review: { agent: false },
      merge: { policy: 'Approval' },
    });
    await scene.ready('repo', 'gitea');
    const stored = async () => (await scene.get(watchedRepos, 'gitea')).status;
    expect((await stored()).limitations).toContainEqual(expect.stringContaining('Gitea has no API for replying'));
    await eventually(async () => expect((await stored()).intake).toBeDefined());
    await repo.request('POST', '/hooks', {
      ...{ type: 'gitea', active: true, events: ['push', 'issues', 'issue_comment', 'pull_request', 'status'] },
      config: { url: await scene.operator.latest.webhookUrl('gitea'), content_type: 'json', secret: webhookSecret },
    });
    const issue = await repo.createIssue({ title: 'A task' });
    await repo.label(issue, 'go', 'writer');
    const expedition = scene.expedition(`gitea-${issue}`);
    const { number, url, headSha } = (await expedition.reaches('ChecksPending')).status.pullRequest;
    expect(url).toBe(`${options.rootUrl}/${repo.fullName}/pulls/${number}`);
    async function pass(sha: string) {
      // No webhook says that Gitea has finished looking for conflicts.
      const pull = () => repo.request('GET', `/pulls/${number}`);
      await eventually(async () =>
        expect(await repo.request('GET', `/git/refs/pull/${number}/head`)).toMatchObject([{ object: { sha } }]),
      );
      await eventually(async () => expect(await pull()).toMatchObject({ mergeable: true }));
      await repo.request('POST', `/statuses/${sha}`, { context: 'test', state: 'success' });
    }

    await pass(headSha);
    await expedition.reaches('AwaitingApproval');
    await repo.review(number, { event: 'REQUEST_CHANGES', body: 'Round the total.' }, 'writer');
    expect((await expedition.step(2)).prompt).toContain('Round the total.');
    const fixed = await expedition.until(
      ({ status }) => status.stage === 'CI' && status.pullRequest.headSha !== headSha,
    );
    const commit_id = fixed.status.pullRequest.headSha;
    await pass(commit_id);
    await askedAgain(expedition);
    await repo.request('POST', `/pulls/${number}/reviews`, { event: 'APPROVED', commit_id }, 'writer');

    await expedition.reaches('Merged');
    expect(await repo.request('GET', `/pulls/${number}`)).toMatchObject({ merged: true });
    await eventually(async () =>
      expect(await repo.request('GET', `/issues/${issue}`)).toMatchObject({ state: 'closed' }),
    );
  });
});

test('on GitLab, "Depends on #1" is about issue 1 and not about merge request !1', async () => {
  const { control, url } = standIns.gitlab;
  const repo = 'acme/numbers';
  await control.createRepository({ repo, collaborators: { [BOT]: 'write', alice: 'write' }, firstPullRequest: 1 });
  await control.push({ repo, branch: 'other', files: { 'a.txt': 'a' } });
  await control.openPullRequest({ repo, as: 'alice', branch: 'other' });
  const done = await control.createIssue({ repo, as: 'alice', title: 'Done' });
  await control.updateIssue({ repo, number: done, state: 'closed' });
  await control.createIssue({ repo, as: 'alice', title: 'Next', body: 'Depends on #1', labels: ['go'] });
  const address = { url: `${url}/${repo}`, apiUrl: `${url}/api/v4`, forge: 'gitlab', secretRef: { name: 'gitlab' } };
  scene.agent.scripts.set('numbers-2', () => nothingToDo);
  await scene.applyRepo('numbers', { ...address, intake: { labels: ['go'] } });
  expect((await scene.expedition('numbers-2').step(1)).kind).toBe('Implement');
});
