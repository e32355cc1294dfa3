import { describe, expect, test } from 'vitest';
import { jobs, resourceQuotas, secrets } from '../../../operator/lib/kube/resources.ts';
import { eventually } from '../eventually.ts';
import { conditionOf } from './harness/expedition-handle.ts';
import { nothingToDo, STEP_COST } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

// With no reviewer, each case is about its first step alone.
const scene = await useScene({
  watchedRepo: { review: { agent: false } },
  pool: { maxRetries: 1 },
  bindsClaim: (claim) => claim.spec.storageClassName !== 'absent',
});
const { github, repo } = scene;

const failure = (cause, message, more = {}) => ({ report: { outcome: 'Failed', cause, message, ...more } });
const outcomes = ({ status }) => status.steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);
const pullsOf = async ({ status }) =>
  (await github.pullRequests({ repo })).filter(({ branch }) => branch === status.branch);

const holdFirst = (step) => (step.number === 1 ? step.hold() : nothingToDo);

async function inOwnPool(name, pool, script = () => nothingToDo) {
  await scene.applyPool(name, pool);
  return scene.start(name, { poolRef: { name } }, script);
}

describe.concurrent('a step that fails', () => {
  test("the model's stream ends in the middle of a tool call and the process exits 0", async () => {
    const expedition = await scene.start('cut', {}, () => ({
      ...failure('NoAnswer', 'The stream ended in a tool call.'),
      exit: { exitCode: 0 },
    }));
    const failed = await expedition.reaches('NoAnswer');
    expect(outcomes(failed)).toEqual(['Implement NoAnswer', 'Implement NoAnswer']);
    expect(failed.status).toMatchObject({ phase: 'Failed', message: expect.stringContaining('ended in a tool call') });
    await eventually(async () => expect(await expedition.events()).toContain('Warning NoAnswer'));
  });

  test('exit 0 with no report is not a success', async () => {
    const expedition = await scene.start('mute', {}, ({ kind }) =>
      kind === 'Implement' ? { lose: ['report'] } : nothingToDo,
    );
    const failed = await expedition.reaches('NoReport');
    expect(failed.status.phase).toBe('Failed');
    expect(await pullsOf(failed)).toEqual([]);
  });

  test('the result says success with is_error: true', async () => {
    const message = 'Your credit balance is too low.';
    const expedition = await scene.start('refused', {}, () => failure('ModelError', message, { apiStatus: 400 }));
    const failed = await expedition.reaches('ModelError');
    expect(outcomes(failed)).toEqual(['Implement ModelError']);
    expect(failed.status.message).toContain(message);
  });

  test.each([
    ['AgentGaveUp', 'Failed', failure('AgentGaveUp', 'There is no cart.')],
    ['NoChanges', 'Failed', { files: {} }],
    ['NothingToDo', 'Skipped', nothingToDo],
  ])('the agent could not do the task, or reports success with no commit: %s', async (reason, phase, play) => {
    const ended = await (await scene.start(reason.toLowerCase(), {}, () => play)).reaches(reason);
    expect(ended.status.phase).toBe(phase);
    expect(await pullsOf(ended)).toEqual([]);
  });

  test('out of memory names the limit, and the unfinished work is pushed', async () => {
    const expedition = await scene.start('oom', {}, ({ kind }) =>
      kind === 'Implement' ? { files: {}, lose: ['report'], exit: { exitCode: 137, reason: 'OOMKilled' } } : {},
    );
    const failed = await expedition.reaches('OOMKilled');
    expect(outcomes(failed)).toEqual(['Implement OOMKilled', 'Salvage Succeeded']);
    expect(failed.status.message).toMatch(/limit of 4Gi.*on the branch/);
    expect(await github.branches({ repo })).toHaveProperty([failed.status.branch]);
  });

  test("it is stopped at the pool's timeout, and fails if it has made no progress", async () => {
    const expedition = await inOwnPool('slow', { timeout: '10s' }, holdFirst);
    expect((await expedition.reaches('TimedOut')).status.phase).toBe('Failed');
  });
});

describe.concurrent('a step that is cut off', () => {
  test('by an eviction resumes its conversation on the same claim', async () => {
    const expedition = await scene.start('evicted', {}, holdFirst);
    await expedition.reaches('StepRunning');
    await expedition.steps[0].pod.evict();
    expect(outcomes(await expedition.reaches('NothingToDo'))).toEqual(['Implement Evicted', 'Implement Unchanged']);
    const [first, second] = expedition.steps;
    expect(second.claim).toBe(first.claim);
    expect(second.brief.task.conversation).toBe(first.brief.task.conversation);
  });

  test('by the deletion of its Job resumes, and is charged by its receipt', async () => {
    const expedition = await scene.start('drained', {}, holdFirst);
    await expedition.reaches('StepRunning');
    await scene.client.delete(jobs, { namespace: scene.namespace, name: expedition.steps[0].name });
    const ended = await expedition.reaches('NothingToDo');
    expect(outcomes(ended)).toEqual(['Implement Evicted', 'Implement Unchanged']);
    expect(ended.status.usage.costUSD).toBe(2 * STEP_COST);
  });

  test('from its log is replayed, and paid for once', async () => {
    const expedition = await scene.start('no-log', {}, ({ attempt }) => (attempt === 1 ? { lose: ['log'] } : {}));
    const merged = await expedition.reaches('Merged');
    expect(outcomes(merged)).toEqual(['Implement NoReport', 'Implement Succeeded']);
    expect(expedition.steps[1].brief.replays).toBe(expedition.steps[0].name);
    expect(merged.status.usage.costUSD).toBe(STEP_COST);
  });

  test('from its receipt is charged its whole allowance', async () => {
    const expedition = await scene.start('no-receipt', {}, () => ({ ...nothingToDo, lose: ['receipt'] }));
    const { status } = await expedition.reaches('NothingToDo');
    expect(status.usage.costUSD).toBe(expedition.steps[0].gateway.allowance.costUSD);
    expect(status.warnings).toEqual([expect.stringContaining('receipt of step 1 was lost')]);
  });
});

describe.concurrent('a pod that cannot start says why, and runs once the cause is mended:', () => {
  const stuck = async (expedition, reason, words) => {
    const state = await expedition.reaches(reason);
    expect(state.status.message).toContain(words);
    return state;
  };

  test('an image that cannot be pulled', async () => {
    const expedition = await inOwnPool('image', { image: 'example.test/typo' }, async ({ pod }) => {
      if (pod.pod.spec.containers[0].image !== 'example.test/typo') return nothingToDo;
      await pod.waiting('ImagePullBackOff', 'manifest unknown');
      await pod.untilStopped();
    });
    expect(conditionOf(await stuck(expedition, 'ImagePullFailed', 'example.test/typo'), 'Stalled').status).toBe('True');
    await scene.applyPool('image');
    expect((await expedition.reaches('NothingToDo')).status.usage.costUSD).toBe(STEP_COST);
  });

  test("a repository's own image that cannot be pulled", async () => {
    const watchedRepo = (image) => ({ review: { agent: false }, environment: { image } });
    await scene.addRepo('own-image', { watchedRepo: watchedRepo('example.test/typo') });
    const expedition = await scene.start('own-image', { repoRef: { name: 'own-image' } }, async ({ pod }) => {
      if (pod.pod.spec.containers[0].image !== 'example.test/typo') return nothingToDo;
      await pod.waiting('ImagePullBackOff', 'manifest unknown');
      await pod.untilStopped();
    });
    await stuck(expedition, 'ImagePullFailed', "example.test/typo, which is the WatchedRepo's environment.image,");
    await scene.applyRepo('own-image', watchedRepo('example.test/golang'));
    expect(outcomes(await expedition.reaches('NothingToDo'))).toEqual(['Implement Superseded', 'Implement Unchanged']);
  });

  test('no node', async () => {
    const nodeAdded = Promise.withResolvers();
    const expedition = await scene.start('no-node', {}, async ({ pod }) => {
      await pod.unschedulable('0/3 nodes are available: 3 Insufficient memory.');
      await Promise.race([nodeAdded.promise, pod.untilStopped()]);
      return nothingToDo;
    });
    await stuck(expedition, 'Unschedulable', 'Insufficient memory');
    nodeAdded.resolve();
    expect(outcomes(await expedition.reaches('NothingToDo'))).toEqual(['Implement Unchanged']);
  });

  test('an unbound claim', async () => {
    const expedition = await inOwnPool('volume', { workspace: { storageClassName: 'absent' } });
    await stuck(expedition, 'VolumeUnbound', 'unbound');
    await scene.applyPool('volume');
    await expedition.reaches('NothingToDo');
  });

  test('a quota', async () => {
    const { metadata } = await scene.apply(resourceQuotas, 'gpus', {
      spec: { hard: { 'requests.example.test/gpu': 0 } },
    });
    await eventually(async () => expect((await scene.get(resourceQuotas, 'gpus')).status.used).toBeDefined());
    const expedition = await inOwnPool('quota', { resources: { limits: { 'example.test/gpu': 1 } } });
    await stuck(expedition, 'QuotaExceeded', 'exceeded quota: gpus');
    await scene.client.delete(resourceQuotas, metadata);
    expect(outcomes(await expedition.reaches('NothingToDo'))).toEqual(['Implement Unchanged']);
  });

  test('admission', async () => {
    const expedition = await inOwnPool('admission', { pod: { runtimeClassName: 'absent' } });
    await stuck(expedition, 'AdmissionRefused', 'RuntimeClass "absent" not found');
    await scene.applyPool('admission');
    await expedition.reaches('NothingToDo');
  });

  test('a Job that the API server finds invalid', async () => {
    const expedition = await inOwnPool('invalid', { pod: { tolerations: [{ key: 'a', operator: 'Near' }] } });
    await stuck(expedition, 'AdmissionRefused', 'Unsupported value: "Near"');
    await scene.applyPool('invalid');
    await expedition.reaches('NothingToDo');
  });
});

describe.concurrent('credentials', () => {
  test('reach the gateway container alone', async () => {
    const expedition = await scene.start('sealed', {}, (step) => step.hold());
    const { pod, brief, name } = await expedition.step(1);
    const { initContainers, containers, volumes, automountServiceAccountToken } = pod.pod.spec;
    const secretVolumes = volumes.filter((volume) => volume.secret ?? volume.projected);
    expect(secretVolumes).toMatchObject([{ secret: { secretName: name } }]);
    const mounting = [...initContainers, ...containers].filter(({ volumeMounts }) =>
      volumeMounts.some((mount) => mount.name === secretVolumes[0].name),
    );
    expect(mounting.map((container) => container.name)).toEqual(['gateway']);
    expect(automountServiceAccountToken).toBe(false);
    for (const value of Object.values(scene.credentials)) expect(JSON.stringify([pod.pod, brief])).not.toContain(value);
  });

  test("of an App are renewed while a step runs, and the App's key stays out of the pod", async () => {
    const own = await scene.addRepo('app');
    const { appId, privateKey } = await github.createApp({ slug: 'app', repos: [own], tokenLifetimeSeconds: 4 });
    await scene.applySecret('app', { appId, privateKey });
    await scene.applyRepo('app', { secretRef: { name: 'app' } });
    await scene.ready('repo', 'app');
    const expedition = await scene.start('app', { repoRef: { name: 'app' } }, (step) => step.hold());
    const { name, gateway, pod } = await expedition.step(1);
    await eventually(async () => {
      const config = atob((await scene.get(secrets, name)).data['gateway.json']);
      expect(config).not.toContain('PRIVATE KEY');
      expect(JSON.parse(config).git.password).not.toBe(gateway.git.password);
      expect(pod.pod.metadata.annotations).toHaveProperty(['expedition.dev/renewed-at']);
    });
    await expedition.delete();
  });
});
