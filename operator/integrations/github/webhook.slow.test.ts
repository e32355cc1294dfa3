import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { useGitHub } from '../../../dev/stand-ins/contracts/github-driver.ts';
import { startWebhookServer } from '../../runtime/webhook-server.ts';
import { githubWebhook } from './webhook.ts';

const startGitHub = useGitHub();

async function start(settings = {}) {
  const fixture = await startGitHub();
  const { control, repo } = fixture;
  const hints = [];
  const server = await startWebhookServer({
    port: 0,
    host: '127.0.0.1',
    dialects: { github: githubWebhook },
    listeners: (_, source) => (source === `${fixture.url}/${repo}` ? [{ key: repo, secrets: async () => ['s3'] }] : []),
    wake: (_, hint) => hints.push(hint),
    onResult() {},
    log: pino({ level: 'silent' }),
    clock: Date,
  });
  onTestFinished(server.close);
  const url = `http://127.0.0.1:${server.port}/webhooks/github`;
  const register = (more) => control.registerWebhook({ repo, url, secret: 's3', ...more });
  await register(settings);

  let seen = 0;
  /** The deliveries since the last call, and where each pointed. */
  async function news() {
    const deliveries = (await control.deliveries({ repo })).slice(seen);
    seen += deliveries.length;
    expect(deliveries.map(({ statuses }) => statuses)).toEqual(deliveries.map(() => [200]));
    const pointing = ([key, value]) => key !== 'source' && (value === true || value.length > 0);
    return deliveries
      .filter(({ event }) => event !== 'ping')
      .map(({ event, action }) => [
        [event, action].join(' ').trim(),
        Object.fromEntries(Object.entries(hints.shift()).filter(pointing)),
      ]);
  }
  return { ...fixture, hints, news, register };
}

test.for(['json', 'form'])('what happens to an issue points at it, sent as %s', async (contentType) => {
  const { control, repo, tracker, news } = await start({ contentType });
  const blocker = await control.createIssue({ repo, as: 'writer', title: 'First' });
  expect(await news()).toEqual([['issues opened', { backlog: true, issueIds: ['1'] }]]);

  const number = await control.createIssue({ repo, as: 'writer', title: '検索 & 100%+', milestone: 'v1' });
  await tracker.claim(String(number));
  await control.updateIssue({ repo, number, as: 'reader', title: 'New', body: 'Text', milestone: null });
  await control.comment({ repo, number, as: 'writer', body: '/hold' });
  await control.addBlocker({ repo, number, blocker });
  await control.removeBlocker({ repo, number, blocker });
  await tracker.release(String(number));
  await control.updateIssue({ repo, number, state: 'closed' });
  await control.updateIssue({ repo, number, state: 'open' });

  const issues = (...actions) => actions.map((action) => `issues ${action}`);
  const expected = [
    ...issues('opened', 'milestoned', 'labeled', 'assigned', 'edited', 'edited', 'demilestoned'),
    'issue_comment created',
    'issue_dependencies blocked_by_added',
    'issue_dependencies blocked_by_removed',
    ...issues('unassigned', 'unlabeled', 'closed', 'reopened'),
  ];
  expect(await news()).toEqual(expected.map((name) => [name, { backlog: true, issueIds: ['2'] }]));
});

test('what happens to a pull request points at it, its branch or its commit', async () => {
  const { control, repo, news } = await start();
  const push = (content) => control.push({ repo, as: 'robot', branch: 'work/a', files: { 'a.txt': content } });
  await push('a');
  const number = await control.openPullRequest({ repo, as: 'robot', branch: 'work/a' });
  const sha = await push('b');
  await control.updateIssue({ repo, number, title: 'New', labels: ['bug'], assignees: ['writer'], milestone: 'v1' });
  await control.updateIssue({ repo, number, labels: [], assignees: [], milestone: null });
  await control.requestReview({ repo, number, as: 'robot', reviewers: ['writer'] });
  await control.setCheck({ repo, ref: sha, state: 'in_progress' });
  await control.setCheck({ repo, ref: sha, state: 'success' });
  await control.setStatus({ repo, ref: sha, context: 'deploy', state: 'success' });
  await control.review({ repo, number, as: 'writer', state: 'APPROVED', comments: [{ path: 'a.txt', body: 'Nice' }] });
  await control.comment({ repo, number, as: 'writer', body: '/expedition approve' });
  await control.mergePullRequest({ repo, number, as: 'writer' });

  const listed = { backlog: true, pullRequests: [number] };
  const pulls = (...actions) => actions.map((action) => [`pull_request ${action}`, listed]);
  expect(await news()).toEqual([
    ['push', { branches: ['work/a'] }],
    ...pulls('opened'),
    ['push', { branches: ['work/a'] }],
    ...pulls('synchronize', 'edited', 'labeled', 'assigned', 'milestoned'),
    ...pulls('unlabeled', 'unassigned', 'demilestoned', 'review_requested'),
    ['check_run created', { shas: [sha] }],
    ['check_run completed', { shas: [sha] }],
    ['status', { shas: [sha] }],
    ['pull_request_review submitted', { pullRequests: [number] }],
    ['pull_request_review_comment created', { pullRequests: [number] }],
    ['issue_comment created', listed],
    ['push', { branches: ['trunk'] }],
    ...pulls('closed'),
  ]);
});

test('a thread that is resolved or reopened points at its pull request', async () => {
  const { control, repo, news } = await start();
  await control.push({ repo, as: 'robot', branch: 'work', files: { 'a.txt': 'a' } });
  const number = await control.openPullRequest({ repo, as: 'robot', branch: 'work' });
  const { threadIds } = await control.review({ repo, number, as: 'writer', comments: [{ path: 'a.txt', body: 'Hm' }] });
  await news();
  for (const resolved of [true, false]) await control.resolveThread({ repo, number, threadId: threadIds[0], resolved });
  const hint = { pullRequests: [number], threads: true };
  expect(await news()).toEqual([
    ['pull_request_review_thread resolved', hint],
    ['pull_request_review_thread unresolved', hint],
  ]);
});

test('past deliveries can be sent again, duplicated and shuffled', async () => {
  const { control, repo, hints, register } = await start({ paused: true });
  await control.createIssues({ repo, as: 'writer', count: 5 });
  expect((await control.deliveries({ repo })).flatMap(({ statuses }) => statuses)).toEqual([]);

  const ids = [2, 3, 4, 5, 6];
  expect(await control.redeliver({ repo, ids, copies: 10, shuffle: 1 })).toEqual(Array(50).fill(200));
  const order = hints.flatMap(({ issueIds }) => issueIds).join('');
  expect(order).not.toBe('12345'.repeat(10));
  expect([...order].sort()).toEqual([...'12345'.repeat(10)].sort());

  for (const secret of ['another', undefined]) {
    await register({ secret });
    expect(await control.redeliver({ repo, ids: [2], copies: 2, atOnce: true })).toEqual([401, 401]);
  }
});
