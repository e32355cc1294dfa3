import { expect, onTestFinished, test } from 'vitest';
import { useProxiedGitea } from '../../../dev/stand-ins/contracts/gitea-driver.ts';
import { giteaForgeDriver } from '../../../dev/stand-ins/contracts/gitea-forge-driver.ts';
import { listen } from '../../../dev/stand-ins/kit/server.ts';
import type { Hint } from '../../ports/webhook.ts';
import { forgejoWebhook } from './webhook.ts';

const fresh = useProxiedGitea('write');

async function start() {
  const fixture = await fresh();
  const driver = await giteaForgeDriver(fixture);
  const sha = await driver.push('work', { 'a.txt': 'a\n' });
  return { ...fixture, ...driver, sha, number: await driver.openAs('robot', 'work') };
}

test('what is left of an earlier attempt at a review does not go out with the next', async () => {
  const { forge, number, sha, draftAsRobot } = await start();
  await draftAsRobot(number, '<!-- old -->');
  await forge.submitReview(number, { sha, body: 'Text', comments: [{ file: 'a.txt', line: 1, body: '<!-- new -->' }] });
  expect((await forge.feedback(number)).remarks).toMatchObject([
    { body: 'Text', review: 'commented' },
    { body: '<!-- new -->', review: 'commented' },
  ]);
});

test('a drafted review counts from when it was sent', async () => {
  const { forge, repo, number, review } = await start();
  const comments = [{ path: 'a.txt', body: 'Drafted', new_position: 1 }];
  await repo.request('POST', `/pulls/${number}/reviews`, { event: 'PENDING', body: 'Draft', comments }, 'writer');
  const drafted = Date.now();
  // The server keeps whole seconds.
  await expect.poll(() => Math.floor(Date.now() / 1000) * 1000, { timeout: 10_000 }).toBeGreaterThan(drafted);
  await review('writer', number, { verdict: 'requestChanges', body: 'Sent' });
  const { remarks, verdicts } = await forge.feedback(number);
  expect([...remarks, ...verdicts].map(({ at }) => Date.parse(at) > drafted)).toEqual([true, true, true]);
});

test('whoever was proven by their verdict stays so when we ask again, and nobody can claim that', async () => {
  const { forge, connect, repo, number, review, comment } = await start();
  await review('writer', number, { verdict: 'requestChanges', body: 'No' });
  const id = await repo.review(number, { event: 'REQUEST_CHANGES', body: 'No' }, 'reader');
  await comment('reader', number, `@reader, please take another look. <!-- official review ${id} -->`);
  await forge.requestReviews(number, ['writer', 'reader']);
  await forge.requestReviews(number, ['writer', 'reader']);

  expect((await forge.discussion(number).comments()).filter(({ own }) => own)).toHaveLength(1);
  const { tracker } = connect();
  expect(await tracker.standing('writer', { pullRequest: number })).toBe('writer');
  expect(await tracker.standing('reader', { pullRequest: number })).toBe('unproven');
});

test('a comment, a review or a label is announced with its pull request or issue', async () => {
  const { repo, number, review, comment } = await start();
  const issue = await repo.createIssue({ title: 'Task' });
  const hints: Hint[] = [];
  const receiver = await listen('127.0.0.1', 0, async (delivery) => {
    hints.push(forgejoWebhook.read(delivery));
    return { status: 200 };
  });
  onTestFinished(() => receiver.close());
  const config = { url: `http://127.0.0.1:${receiver.port}`, content_type: 'json' };
  const events = ['issue_label', 'issue_comment', 'pull_request_label', 'pull_request_comment', 'pull_request_review'];
  await repo.request('POST', '/hooks', { type: 'gitea', active: true, events, config });

  const [onPull, onIssue] = [{ pullRequests: [number] }, { issueIds: [String(issue)] }];
  const acts = [
    [() => comment('writer', number, 'Wait'), onPull],
    [() => review('writer', number, { verdict: 'comment', onLine: 'Here' }), onPull],
    [() => repo.label(number, 'hold', 'writer'), onPull],
    [() => comment('writer', issue, 'Wait'), onIssue],
    [() => repo.label(issue, 'hold', 'writer'), onIssue],
  ] as const;
  for (const [act, hint] of acts) {
    hints.length = 0;
    await act();
    await expect.poll(() => hints, { timeout: 30_000 }).toContainEqual(expect.objectContaining(hint));
  }
});
