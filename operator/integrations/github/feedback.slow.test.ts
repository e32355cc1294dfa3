import { expect, test } from 'vitest';
import { useGitHub } from '../../../dev/stand-ins/contracts/github-driver.ts';

const COPILOT = 'copilot-pull-request-reviewer[bot]';
const fresh = useGitHub();

async function start() {
  const fixture = await fresh();
  const { control, repo } = fixture;
  await control.push({ repo, as: 'robot', branch: 'work', files: { 'a.txt': 'one\ntwo\nthree\n' } });
  const number = await control.openPullRequest({ repo, as: 'robot', branch: 'work' });
  return { ...fixture, number, pull: { repo, number } };
}

test('Copilot has one name as a requested reviewer, in its review and in its comments', async () => {
  const { forge, control, number, pull } = await start();
  await control.requestReview({ ...pull, reviewers: [COPILOT, 'coderabbitai[bot]'] });
  expect((await forge.pullRequest(number))?.requestedReviewers).toEqual([COPILOT, 'coderabbitai[bot]']);
  await control.review({ ...pull, as: COPILOT, body: 'Overview', comments: [{ path: 'a.txt', body: 'Divides by 0' }] });
  const bot = { author: COPILOT, isBot: true, standing: 'stranger' };
  expect((await forge.feedback(number)).remarks).toMatchObject([bot, bot]);
  expect((await forge.pullRequest(number))?.requestedReviewers).toEqual(['coderabbitai[bot]']);
});

test("an App's permission is not looked up, and its verdict does not count", async () => {
  const { forge, control, number, pull } = await start();
  await control.review({ ...pull, as: 'coderabbitai[bot]', state: 'CHANGES_REQUESTED', body: 'No' });
  await control.addFault({ effect: 'status', path: '/permission', status: 502, times: 'always' });
  expect(await forge.feedback(number)).toMatchObject({ verdicts: [], remarks: [{ review: 'changesRequested' }] });
});

test('an outdated thread keeps the lines that it was written on', async () => {
  const { forge, control, number, pull } = await start();
  const comments = [{ path: 'a.txt', startLine: 2, line: 3, body: 'Shorter' }];
  const { id, threadIds } = await control.review({ ...pull, as: 'writer', body: 'See below', comments });
  await control.outdateThread({ ...pull, threadId: threadIds[0] });
  expect(await forge.feedback(number)).toMatchObject({
    remarks: [{ id: `review-${id}` }, { id: `comment-${threadIds[0]}` }],
    threads: [{ startLine: 2, line: 3 }],
  });
});

test("a person's resolving shows at once after a webhook", async () => {
  const { forge, control, number, pull } = await start();
  const { threadIds } = await control.review({ ...pull, as: 'writer', comments: [{ path: 'a.txt', body: 'Look' }] });
  const isResolved = async () => (await forge.feedback(number)).threads[0]?.resolved;
  await isResolved();
  await control.resolveThread({ ...pull, threadId: threadIds[0] });
  expect(await isResolved()).toBe(false);
  forge.forgetThreads(number);
  expect(await isResolved()).toBe(true);
});
