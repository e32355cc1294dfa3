import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { useGitea } from '../../gitea/use-gitea.ts';
import { eventually } from '../eventually.ts';
import { useScene } from './harness/use-scene.ts';

const gitea = useGitea();
const scene = await useScene({ flags: { 'poll-interval': '1s' } });
const text = z.object({ body: z.string() });

/** Without intake. */
async function watch(name: string, spec: object) {
  const { repo, token } = await gitea.repository('admin');
  await scene.applySecret(name, { token });
  const url = `${gitea.server().url}/${repo.fullName}`;
  await scene.applyRepo(name, { url, forge: 'gitea', secretRef: { name }, review: { agent: false }, ...spec });
  const said = async (number: number, words: string) =>
    (await repo.get(`/issues/${number}/comments`, text.array())).filter(({ body }) => body.includes(words));
  const says = (number: number, words: string, times = 1) =>
    eventually(async () => expect(await said(number, words)).toHaveLength(times));
  const shows = (number: number, words: string) =>
    eventually(async () => expect((await repo.get(`/pulls/${number}`, text)).body).toContain(words));
  return { repo, says, shows };
}

test('a developer takes a stalled pull request to its merge with comments alone', async () => {
  const ci = { gracePeriod: '0s', settleTime: '0s' };
  const { repo, says, shows } = await watch('stall', { ci, merge: { policy: 'Approval' } });
  const issue = await repo.createIssue({ title: 'A task' }, 'owner');
  const expedition = await scene.start('stall', { repoRef: { name: 'stall' }, issue });
  const { number, headSha } = (await expedition.reaches('NoChecks')).status.pullRequest;
  await says(number, 'Stalled (NoChecks)');
  await shows(number, 'Stalled (NoChecks)');
  await scene.operator.restart();

  await repo.comment(number, '/hold', 'owner');
  await shows(number, 'Comment `/unhold`');
  // Gitea's times are in whole seconds, and between an issue and its pull request nothing else says which came first.
  await sleep(1000);
  await repo.comment(issue, '/unhold', 'owner');
  await expedition.reaches('NoChecks');
  await repo.comment(number, '/expedition cancel', 'owner');
  await shows(number, '**Cancelled.** To go on, comment `/expedition retry`.');
  await says(number, 'Stalled (NoChecks)');

  await repo.request('POST', `/statuses/${headSha}`, { state: 'success', context: 'test' }, 'owner');
  await repo.comment(number, '/expedition retry', 'owner');
  await says(number, `\`/expedition approve ${headSha}\``);
  await repo.comment(number, `/expedition approve ${headSha}`, 'owner');
  await expedition.reaches('Merged');
  await shows(number, '| passed | not run | approved | merged |');
  await says(number, 'needs a person', 2);
}, 300_000);

test("a retry leaves a failed Expedition's branch to the person who finished it", async () => {
  const { repo, says } = await watch('taken', {});
  const issue = await repo.createIssue({ title: 'A task' }, 'owner');
  const gaveUp = { outcome: 'Failed', cause: 'AgentGaveUp', message: 'Too hard.', unpushedWork: true } as const;
  scene.agent.scripts.set('taken', ({ kind }) => (kind === 'Implement' ? { report: gaveUp } : undefined));
  const expedition = await scene.start('taken', { repoRef: { name: 'taken' }, issue });
  const { branch } = (await expedition.reaches('AgentGaveUp')).status;
  await says(issue, 'comment `/expedition retry`', 2);
  const retry = async (run: number) => {
    await repo.comment(issue, '/expedition retry', 'owner');
    return (await expedition.until(({ status }) => status.run === run && status.finishedAt)).status;
  };
  expect((await retry(2)).steps).toHaveLength(4);

  await repo.commit(branch, { 'rest.txt': 'The rest.' });
  const head = () => repo.get(`/branches/${branch}`, z.object({ commit: z.object({ id: z.string() }) }));
  const theirs = await head();
  expect((await retry(3)).message).toContain('not known to have pushed');
  const number = await repo.openPullRequest(branch, 'Finish the task', 'owner');
  expect((await retry(4)).steps).toHaveLength(4);
  await says(issue, `/pulls/${number} from the branch`, 2);
  expect(await head()).toEqual(theirs);

  await repo.comment(number, '/expedition run', 'owner');
  await says(number, 'needs `intake`');
}, 300_000);
