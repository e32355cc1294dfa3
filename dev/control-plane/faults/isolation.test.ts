import { expect, test } from 'vitest';
import { expeditions } from '../../../operator/api/resources.ts';
import { jobs, pods } from '../../../operator/lib/kube/resources.ts';
import { namespaces } from '../access.ts';
import { eventually } from '../eventually.ts';
import { nothingToDo, STEP_COST } from '../operator/harness/simulated-agent.ts';
import { useScene } from '../operator/harness/use-scene.ts';

const scene = await useScene({
  // A call that hangs here hangs for good.
  flags: { workers: 4, 'forge-timeout': '1h' },
  script: () => nothingToDo,
  expectsRefusals: true,
});
const { client, github, operator } = scene;

// Kubernetes takes some twenty seconds over a namespace, so that begins now and the last test looks at it.
const doomed = await useScene({ script: (step) => step.hold(), expectsRefusals: true });
await (await doomed.start('running')).reaches('StepRunning');
await client.delete(namespaces, { name: doomed.namespace });

test('a Job that runs and is deleted while the operator is down is paid for, and not run again', async () => {
  const started = Promise.withResolvers();
  const expedition = await scene.start('unseen', {}, (step) =>
    step.number === 1 ? started.promise.then(step.hold) : nothingToDo,
  );
  const step = await expedition.step(1);
  await operator.kill();
  started.resolve();
  await eventually(() => expect(step.pod.pod.status.phase).toBe('Running'));
  await client.delete(jobs, { namespace: scene.namespace, name: step.name });
  await eventually(async () => expect(await scene.get(pods, step.pod.pod.metadata.name)).toBeUndefined());
  await operator.start();

  const { steps } = (await expedition.finished()).status;
  expect(expedition.steps.map(({ number }) => number)).toEqual([1, 2]);
  expect(steps.map(({ usage }) => usage.costUSD)).toEqual([steps[0].allowanceUSD, STEP_COST]);
});

const hasAskedToMerge = ({ status }) => status.published?.some(({ key }) => key.startsWith('request-notice:'));

test("a killed leader's comment lands after its successor's, and is removed at the end", async () => {
  const repo = await scene.addRepo('late', { watchedRepo: { merge: { policy: 'Manual' } } });
  const id = await github.addFault({ effect: 'holdRequest', method: 'POST', path: '/comments$' });
  const expedition = await scene.start('late', { repoRef: { name: 'late' } }, () => undefined);
  await eventually(async () => expect(await github.faultHits({ id })).toBe(1));
  await operator.restart('kill');
  const { number } = (await expedition.until(hasAskedToMerge)).status.pullRequest;
  const comments = async () => (await github.pullRequest({ repo, number })).comments;
  const [first] = await comments();
  await github.releaseFaults({ id });
  await eventually(async () => expect(await comments()).toHaveLength(2));

  await github.mergePullRequest({ repo, number, as: 'alice' });
  await expedition.finished();
  expect(await comments()).toEqual([first]);
});

test('one that lands after the end is removed too', async () => {
  const repo = await scene.addRepo('later', { watchedRepo: { merge: { policy: 'Manual' } } });
  const id = await github.addFault({ effect: 'holdRequest', method: 'POST', path: '/comments$' });
  const expedition = await scene.start('later', { repoRef: { name: 'later' } }, () => undefined);
  await eventually(async () => expect(await github.faultHits({ id })).toBe(1));
  await operator.restart('kill');
  const { number } = (await expedition.until(hasAskedToMerge)).status.pullRequest;
  await github.mergePullRequest({ repo, number, as: 'alice' });
  const { metadata, status } = await expedition.finished();
  const comments = async () => (await github.pullRequest({ repo, number })).comments;
  const [first] = await comments();
  await github.releaseFaults({ id });
  await eventually(async () => expect(await comments()).toHaveLength(2));

  // In place of five minutes' wait.
  await operator.kill();
  await client.patch(expeditions, metadata, { status: { repeatCheck: { at: status.finishedAt } } }, 'status');
  await operator.start();
  await expedition.until((state) => !state.status.repeatCheck && state.status.finishedAt);
  expect(await comments()).toEqual([first]);
});

test('a review that lands late stays, and neither costs a round nor leaves a thread open', async () => {
  const repo = await scene.addRepo('twice', { repository: { rules: [{ resolvedThreads: true }] } });
  const id = await github.addFault({ effect: 'holdRequest', method: 'POST', path: '/reviews$' });
  const findings = [{ priority: 1, file: 'cart.js', line: 1, text: 'Off by one.' }];
  const plays = { 1: { files: { 'cart.js': 'total\n' } }, 2: { report: { findings } } };
  const expedition = await scene.start('twice', { repoRef: { name: 'twice' } }, (step) =>
    step.kind === 'FixReview' ? step.hold() : plays[step.number],
  );
  await eventually(async () => expect(await github.faultHits({ id })).toBe(1));
  await operator.restart('kill');
  const fix = await expedition.step(3);
  await github.releaseFaults({ id });
  await eventually(async () => expect((await github.pullRequests({ repo }))[0].diffComments).toHaveLength(2));

  fix.release();
  await expedition.reaches('Merged');
  expect(expedition.steps.map(({ kind }) => kind)).toEqual(['Implement', 'Review', 'FixReview', 'Review']);
  expect((await github.pullRequests({ repo }))[0].reviews).toHaveLength(3);
});

test('a repository that hangs holds up neither the workers nor the writes of another', async () => {
  await Promise.all([scene.addRepo('unread'), scene.addRepo('unwritten')]);
  const startIn = async (name, label) => {
    const issue = await github.createIssue({ repo: `acme/${name}`, as: 'alice', title: 'A task' });
    return scene.start(label, { repoRef: { name }, issue });
  };
  const hung = async (id) => eventually(async () => expect(await github.faultHits({ id })).toBeGreaterThan(0));

  const writes = await github.addFault({ effect: 'hang', method: 'POST', path: '/acme/unwritten/' });
  await startIn('unwritten', 'stuck-writing');
  await hung(writes);
  await (await startIn('shop', 'past-the-write')).reaches('NothingToDo');
  await operator.restart('kill');

  const reads = await github.addFault({ effect: 'hang', path: '/acme/unread/issues/\\d', times: 'always' });
  for (let count = 1; count <= 6; count++) await startIn('unread', `stuck-reading-${count}`);
  await hung(reads);
  await (await startIn('shop', 'past-the-reads')).reaches('NothingToDo');
  expect((await scene.get(expeditions, 'stuck-reading-1')).status?.steps).toBeUndefined();
  await github.releaseFaults();
});

test('a namespace with work under way is deleted, and an operator that names it serves its other one', async () => {
  await eventually(
    async () => expect(await client.get(namespaces, { name: doomed.namespace })).toBeUndefined(),
    100_000,
  );

  // With no Role there, it can never list it.
  await operator.kill();
  const leader = operator.spawn({ namespaces: `${doomed.namespace},${scene.namespace}` });
  await (await scene.start('elsewhere')).reaches('NothingToDo');
  expect((await leader.fetch('/readyz')).status).toBe(200);
});
