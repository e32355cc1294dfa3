import { expect, test } from 'vitest';
import { eventually } from '../eventually.ts';
import { BOT } from './harness/scene.ts';
import { STEP_COST } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

const scene = await useScene({ flags: { 'poll-interval': '300ms' }, watchedRepo: { merge: { policy: 'Manual' } } });
const { github, operator, repo } = scene;

const kinds = ({ steps }) => steps.map(({ kind }) => kind);

/** The sum of the series that match. */
async function metric(replica, series) {
  const lines = (await (await replica.fetch('/metrics')).text()).split('\n').filter((line) => series.test(line));
  expect(lines, String(series)).not.toEqual([]);
  return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

test('an Expedition that waits costs no Kubernetes write and no forge quota', async () => {
  const expedition = await scene.start('idle');
  const { number } = (await expedition.reaches('AwaitingMerge')).status.pullRequest;
  await github.review({ repo, number, as: 'alice', state: 'APPROVED' });
  const polls = async (count) => {
    const seen = async () => (await github.requests({ method: 'GET', path: `/pulls/${number}$` })).length;
    const before = await seen();
    await eventually(async () => expect(await seen()).toBeGreaterThanOrEqual(before + count));
  };
  const costs = async () => ({
    quota: await github.quotaUsed({ login: BOT }),
    version: (await expedition.get()).metadata.resourceVersion,
    writes: await metric(operator.latest, /^rest_client_requests_total.*method="(POST|PATCH|DELETE)"/),
  });
  await polls(4);
  const settled = await costs();
  const updates = () => metric(operator.latest, /^rest_client_requests_total.*method="PUT"/);
  const [since, updatesBefore] = [Date.now(), await updates()];
  await polls(8);
  expect(await costs()).toEqual(settled);
  // An update that changes nothing leaves the version alone. The Lease accounts for one every 2 s.
  expect((await updates()) - updatesBefore).toBeLessThanOrEqual(Math.ceil((Date.now() - since) / 2000) + 1);
  await expedition.delete();
});

test('it is killed between "PR created" and "status written"', async () => {
  const id = await github.addFault({ effect: 'holdReply', method: 'POST', path: '/pulls$' });
  const expedition = await scene.start('killed');
  await eventually(async () => expect(await github.faultHits({ id })).toBe(1));
  await operator.kill();
  await github.releaseFaults({ id });
  expect((await expedition.get()).status.pullRequest).toBeUndefined();

  await operator.start();
  const { status } = await expedition.reaches('AwaitingMerge');
  const pulls = (await github.pullRequests({ repo })).filter(({ branch }) => branch === status.branch);
  expect(pulls).toMatchObject([{ number: status.pullRequest.number }]);
  await expedition.delete();
});

test('a step ends, and CI turns red, while the operator is down', async () => {
  const own = await scene.addRepo('down', { repository: { ci: 'manual' }, watchedRepo: { review: { agent: false } } });
  const red = await scene.start('red', { repoRef: { name: 'down' } });
  const unheard = await scene.start('unheard', { repoRef: { name: 'down' } }, (step) => step.hold());
  const { status } = await red.reaches('ChecksPending');
  await unheard.reaches('StepRunning');

  await operator.stop();
  await github.updateRepository({ repo: own, ci: {} });
  await github.setCheck({ repo: own, ref: status.branch, state: 'failure', log: 'FAIL' });
  const [step] = unheard.steps;
  step.release();
  await eventually(() => expect(step.pod.pod.status.phase).toBe('Succeeded'));
  await operator.start();

  await red.reaches('Merged');
  expect(kinds(red)).toEqual(['Implement', 'FixCI']);
  expect((await unheard.reaches('Merged')).status).toMatchObject({ steps: [{}], usage: { costUSD: STEP_COST } });
});

test('the operator is redeployed while the pull request is open', async () => {
  const expedition = await scene.start('redeployed');
  const { number } = (await expedition.reaches('AwaitingMerge')).status.pullRequest;
  const [leader, standby] = [operator.latest, operator.spawn()];
  for (const replica of [leader, standby]) {
    for (const path of ['/healthz', '/readyz']) expect((await replica.fetch(path)).status).toBe(200);
  }
  const leading = (replica) => metric(replica, /^leader_election_master_status/);
  expect([await leading(leader), await leading(standby)]).toEqual([1, 0]);

  expect(await leader.signal('SIGTERM')).toBe(0);
  await standby.logs('Controllers started');
  const reconciles = /^controller_runtime_reconcile_total.*controller="expedition".*result="requeue_after"/;
  await eventually(async () => expect(await metric(standby, reconciles)).toBeGreaterThan(1));
  await github.mergePullRequest({ repo, number, as: 'alice' });
  await expedition.reaches('Merged');
  expect(kinds(expedition)).toEqual(['Implement', 'Review']);
  expect((await github.pullRequest({ repo, number })).reviews).toHaveLength(1);
});
