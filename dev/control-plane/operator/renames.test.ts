import { describe, test } from 'vitest';
import { claimLabel } from '../../../operator/api/intake.ts';
import { agentPools, watchedRepos } from '../../../operator/api/resources.ts';
import { configMaps } from '../../../operator/lib/kube/resources.ts';
import { eventually } from '../eventually.ts';
import { addBacklog, LABEL } from './harness/backlog.ts';
import { STEP_COST } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

const scene = await useScene();
const { client, github, namespace } = scene;

const labelsOf = async (repo, number) => (await github.issue({ repo, number })).labels;

/** An issue that is claimed, and whose pull request waits for a person. */
async function waitingIn(name) {
  const repo = await scene.addRepo(name, { watchedRepo: { review: { agent: false }, merge: { policy: 'Manual' } } });
  const issue = await github.createIssue({ repo, as: 'alice', title: 'A task' });
  const expedition = await scene.start(name, { repoRef: { name }, issue });
  await expedition.reaches('AwaitingMerge');
  return { expedition, labels: () => labelsOf(repo, issue) };
}

const applyAnew = (name, spec = {}) =>
  scene.applyRepo(`${name}-new`, { url: `${scene.githubUrl}/acme/${name}`, ...spec });
const remove = (name) => client.delete(watchedRepos, { namespace, name });

describe.concurrent('after a rename', () => {
  test('of its pools, work goes on in the new ones, and each pays for its own steps', async ({ expect }) => {
    const uses = (pool, reviewers) => ({
      poolRef: { name: pool },
      routes: [{ labels: ['area:cart'], reviewPoolRef: { name: reviewers } }],
    });
    await Promise.all(['old', 'new', 'old-critics', 'new-critics'].map((name) => scene.applyPool(name)));
    const repo = await scene.addRepo('moving', { watchedRepo: uses('old', 'old-critics') });
    const issue = await github.createIssue({ repo, as: 'alice', title: 'A task', labels: ['area:cart'] });
    const expedition = await scene.start('moving', { repoRef: { name: 'moving' }, issue }, (step) =>
      step.number === 1 ? step.hold() : {},
    );
    await expedition.reaches('StepRunning');
    for (const name of ['old-critics', 'old']) await client.delete(agentPools, { namespace, name });
    await expedition.reaches('PoolNotFound');
    await scene.applyRepo('moving', uses('new', 'new-critics'));

    const { status } = await expedition.reaches('Merged');
    expect(status.steps.map(({ pool }) => pool)).toEqual(['old', 'new', 'new-critics']);
    expect(status).toMatchObject({ pool: 'new', reviewPool: 'new-critics', usage: { costUSD: 3 * STEP_COST } });
    expect(expedition.steps[1].claim).toBe(expedition.steps[0].claim);
    for (const pool of ['old', 'new', 'new-critics']) {
      const { open, spent } = JSON.parse((await scene.get(configMaps, `expedition-pool.${pool}`)).data['state.json']);
      expect([open, Object.values(spent)]).toEqual([{}, [expect.objectContaining({ costUSD: STEP_COST })]]);
    }
  });

  test('of its WatchedRepo, it ends and gives the issue back', async ({ expect }) => {
    const { expedition, labels } = await waitingIn('left');
    expect(await labels()).toContain(claimLabel);
    await applyAnew('left');
    await remove('left');
    expect((await expedition.reaches('RepoReplaced')).status.message).toContain('left-new has replaced left');
    await eventually(async () => expect(await labels()).not.toContain(claimLabel));
  });

  test('of its WatchedRepo, one that was cancelled in between gives the issue back', async ({ expect }) => {
    const { expedition, labels } = await waitingIn('cancelled');
    await remove('cancelled');
    await expedition.reaches('RepoNotFound');
    await expedition.edit({ cancel: true });
    await expedition.reaches('Cancelled');
    expect(await labels()).toContain(claimLabel);
    await applyAnew('cancelled');
    await eventually(async () => expect(await labels()).not.toContain(claimLabel));
  });

  test('of its WatchedRepo, intake gives back the issue of one that is deleted', async ({ expect }) => {
    const { expedition, labels } = await waitingIn('deleted');
    await applyAnew('deleted', { intake: { labels: [LABEL], interval: '1s' } });
    await remove('deleted');
    await expedition.reaches('RepoNotFound');
    await expedition.delete();
    await eventually(async () => expect(await labels()).not.toContain(claimLabel));
  });

  test('of its WatchedRepo, the label stays for the Expedition that takes the issue up again', async ({ expect }) => {
    const backlog = await addBacklog(scene, 'again');
    scene.agent.scripts.set('again-1', (step) => step.hold());
    const issue = await backlog.file();
    const old = backlog.expedition(issue);
    await old.reaches('StepRunning');
    await remove('again');
    await applyAnew('again');
    const next = await scene.start('by-hand', { repoRef: { name: 'again-new' }, issue }, (step) => step.hold());
    await next.reaches('StepRunning');
    await old.edit({ cancel: true });
    await old.until(({ status }) => status.finishedAt && !status.issue.claimAsked);
    expect(await labelsOf(backlog.repo, issue)).toContain(claimLabel);
  });
});
