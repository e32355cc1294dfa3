import { expect, onTestFinished, test } from 'vitest';
import { useProxiedGitea } from '../../../dev/stand-ins/contracts/gitea-driver.ts';
import { giteaForgeDriver } from '../../../dev/stand-ins/contracts/gitea-forge-driver.ts';
import { listen } from '../../../dev/stand-ins/kit/server.ts';
import type { Delivery } from '../../ports/webhook.ts';
import { forgejoWebhook } from './webhook.ts';

const NOTHING = { backlog: false, issueIds: [], pullRequests: [], shas: [], branches: [] };

const fresh = useProxiedGitea('write');

async function start() {
  const fixture = await fresh();
  return { ...fixture, ...(await giteaForgeDriver(fixture)) };
}

test("what a branch has merged in from its base is not among the branch's changes", async () => {
  const { forge, push, clone } = await start();
  const ours = await push('work', { 'ours.txt': 'a' });
  const theirs = await push('trunk', { 'merged-in.txt': 'b' });
  const merge = await clone.git.commitTree(await clone.git.mergedTree(ours, theirs), [ours, theirs], 'writer', 'Merge');
  await clone.push(merge, 'refs/heads/work');
  await push('trunk', { 'later.txt': 'c' });
  expect(await forge.changedPathsBetween('trunk', 'work')).toEqual({ paths: ['ours.txt'], complete: true });
});

test('an unrelated history is no descendant, and its changes are not known', async () => {
  const { forge, clone } = await start();
  await clone.commit('work', undefined, { 'a.txt': 'a' });
  expect(await forge.compare('trunk', 'work')).toEqual({ descends: false, hasChanges: true });
  expect(await forge.changedPathsBetween('trunk', 'work')).toMatchObject({ complete: false });
});

test('reads statuses over several pages, and does not take a warning for a verdict', async () => {
  const { forge, repo } = await start();
  const { sha } = await forge.branch('trunk');
  const states = { success: 'passed', skipped: 'skipped', warning: 'inconclusive', error: 'failed' };
  const reported = Array.from({ length: 13 }, (_, n) => Object.keys(states).map((state) => [`${state} ${n}`, state]));
  for (const [context, state] of reported.flat()) await repo.request('POST', `/statuses/${sha}`, { context, state });
  expect((await forge.checks(sha)).map(({ name, state }) => [name, state]).toSorted()).toEqual(
    reported
      .flat()
      .map(([context, state]) => [context, states[state]])
      .toSorted(),
  );
});

test('verifies and reads the webhooks that the server sends', async () => {
  const { repo, proxy, push, setCheck, review } = await start();
  const received: Delivery[] = [];
  const receiver = await listen('127.0.0.1', 0, async (delivery) => {
    received.push(delivery);
    return { status: 202 };
  });
  onTestFinished(() => receiver.close());
  await repo.request('POST', '/hooks', {
    ...{ type: 'gitea', active: true, events: ['push', 'issues', 'issue_comment', 'pull_request', 'status'] },
    config: { url: `http://127.0.0.1:${receiver.port}`, content_type: 'json', secret: 'sesame' },
  });
  const sends = (event: string, hint: object) =>
    expect
      .poll(() => received.filter(({ headers }) => headers['x-gitea-event'] === event).map(forgejoWebhook.read), {
        timeout: 60_000,
      })
      .toContainEqual({ ...NOTHING, source: `${proxy.url}/${repo.fullName}`, ...hint });

  await repo.createIssue({ title: '検索' });
  const sha = await push('work/a', { a: 'a' });
  const number = await repo.openPullRequest('work/a', 'A change');
  await repo.comment(number, '/hold');
  await review('writer', number, { verdict: 'approve' });
  await setCheck(sha, 'test', 'failed');

  await sends('issues', { backlog: true, issueIds: ['1'] });
  await sends('push', { branches: ['work/a'] });
  await sends('pull_request', { backlog: true, pullRequests: [number] });
  await sends('issue_comment', { backlog: true, pullRequests: [number] });
  await sends('pull_request_approved', { pullRequests: [number] });
  await sends('status', { shas: [sha] });
  expect(received.filter((delivery) => !forgejoWebhook.verify(delivery, 'sesame', 0))).toEqual([]);
  expect(received.filter((delivery) => forgejoWebhook.verify(delivery, 'another', 0))).toEqual([]);
});
