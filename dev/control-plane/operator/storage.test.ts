import { afterAll, describe, test } from 'vitest';
import { jobs, persistentVolumeClaims } from '../../../operator/lib/kube/resources.ts';
import { eventually } from '../eventually.ts';
import { conditionOf } from './harness/expedition-handle.ts';
import { nothingToDo } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

// Nothing is polled in the time that a test has.
const scene = await useScene({
  flags: { 'poll-interval': '1h' },
  watchedRepo: { review: { agent: false }, merge: { policy: 'Manual' } },
});
const { client, namespace } = scene;

const storageClasses = { group: 'storage.k8s.io', version: 'v1', plural: 'storageclasses', kind: 'StorageClass' };
const limitRanges = { group: '', version: 'v1', plural: 'limitranges', kind: 'LimitRange' };
const expanding = await client.create(storageClasses, {
  metadata: { name: `expanding-${namespace}` },
  provisioner: 'example.test/disks',
  allowVolumeExpansion: true,
});
afterAll(() => client.delete(storageClasses, expanding.metadata));

const outcomes = ({ status }) => status.steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);
const claimOf = async (expedition) => ({ namespace, name: (await expedition.get()).status.workspace.claimName });
const isGone = (expect, { name }) =>
  eventually(async () => expect(await scene.get(persistentVolumeClaims, name)).toBeUndefined());
const fullOnce = (unpushedWork) => (step) =>
  step.number > 1
    ? nothingToDo
    : { report: { outcome: 'Failed', cause: 'WorkspaceFull', message: 'The disk is full.', unpushedWork } };

describe.concurrent('a claim that goes', () => {
  test('between steps is named, does not stay Terminating, and the next step starts afresh', async ({ expect }) => {
    const expedition = await scene.start('between');
    const { status } = await expedition.until(({ status }) => status.pullRequest);
    const claim = await claimOf(expedition);
    await client.delete(persistentVolumeClaims, claim);
    await isGone(expect, claim);
    const { warnings } = (await expedition.until(({ status }) => status.workspace.released)).status;
    expect(warnings).toEqual([expect.stringContaining(`${claim.name} was deleted`)]);

    await expedition.edit({ steer: ['Round the total.'] });
    const [first, second] = [await expedition.step(1), await expedition.step(2)];
    expect(second.claim).not.toBe(claim.name);
    expect(second.brief.branch).toBe(status.branch);
    expect(second.brief.task.conversation).not.toBe(first.brief.task.conversation);
    expect(second.prompt).toContain('Show a total in the cart.');
  });

  test('under a running step lets that step push', async ({ expect }) => {
    const expedition = await scene.start('under', {}, (step) => step.hold());
    await expedition.reaches('StepRunning');
    const claim = await claimOf(expedition);
    await client.delete(persistentVolumeClaims, claim);
    await expedition.until(({ status }) => status.warnings);
    expedition.steps[0].release();
    expect(outcomes(await expedition.until(({ status }) => status.pullRequest))).toEqual(['Implement Succeeded']);
    await isGone(expect, claim);
  });

  test.for(['deleted', 'lost'])('before its pod has a node does not cost the timeout: %s', async (how, { expect }) => {
    const expedition = await scene.start(how, {}, async ({ number, pod }) => {
      if (number > 1) return nothingToDo;
      await pod.unschedulable('0/3 nodes are available.');
      await pod.untilStopped();
    });
    await expedition.reaches('Unschedulable');
    const claim = await claimOf(expedition);
    await eventually(async () =>
      expect((await scene.get(persistentVolumeClaims, claim.name)).status.phase).toBe('Bound'),
    );
    if (how === 'deleted') await client.delete(persistentVolumeClaims, claim);
    else await client.patch(persistentVolumeClaims, claim, { status: { phase: 'Lost' } }, 'status');
    const ended = await expedition.reaches('NothingToDo');
    expect(outcomes(ended)).toEqual(['Implement WorkspaceLost', 'Implement Unchanged']);
    expect(ended.status.steps[0].message).toContain(claim.name);
    await isGone(expect, claim);
  });

  test('after a failure takes its finished Jobs with it', async ({ expect }) => {
    const report = { outcome: 'Failed', cause: 'AgentGaveUp', message: 'No.' };
    const expedition = await scene.start('failed', {}, () => ({ report }));
    await expedition.reaches('AgentGaveUp');
    const claim = await claimOf(expedition);
    await client.delete(persistentVolumeClaims, claim);
    await isGone(expect, claim);
    expect(await scene.get(jobs, expedition.steps[0].name)).toBeUndefined();
  });
});

describe.concurrent('a full workspace', () => {
  const fill = async (name, workspace, unpushedWork) => {
    await scene.applyPool(name, { workspace });
    const expedition = await scene.start(name, { poolRef: { name } }, fullOnce(unpushedWork));
    const full = await expedition.reaches('WorkspaceFull');
    await scene.applyPool(name, { workspace: { ...workspace, size: '20Gi' } });
    return { expedition, full };
  };

  test('says what to change, and is grown before the next pod', async ({ expect }) => {
    const { expedition, full } = await fill('grows', { storageClassName: expanding.metadata.name }, true);
    expect(conditionOf(full, 'Stalled').message).toContain('Raise workspace.size on AgentPool grows above 10Gi');
    const claim = await claimOf(expedition);
    await expedition.until(({ status }) => status.message.includes('If it does not grow'));
    expect((await scene.get(persistentVolumeClaims, claim.name)).spec.resources.requests.storage).toBe('20Gi');
    expect(expedition.steps).toHaveLength(1);

    const conditions = [{ type: 'FileSystemResizePending', status: 'True' }];
    await client.patch(persistentVolumeClaims, claim, { status: { conditions } }, 'status');
    expect(outcomes(await expedition.reaches('NothingToDo'))).toEqual([
      'Implement WorkspaceFull',
      'Implement Unchanged',
    ]);
    expect(expedition.steps[1].claim).toBe(claim.name);
  });

  test('that cannot grow is replaced, if it holds no unpushed work', async ({ expect }) => {
    const { expedition } = await fill('replaced', {}, false);
    const { status } = await expedition.reaches('NothingToDo');
    expect(status.warnings).toEqual([expect.stringContaining('one of 20Gi takes its place')]);
    expect(expedition.steps[1].claim).not.toBe(expedition.steps[0].claim);
  });

  test('that cannot grow and holds work waits for a reset', async ({ expect }) => {
    const { expedition } = await fill('kept', {}, true);
    const { status } = await expedition.until(({ status }) => status.message.includes('cannot grow'));
    expect(status.workspace.released).toBeUndefined();
    await expedition.annotate('reset');
    await expedition.reaches('NothingToDo');
  });
});

test('a claim that a LimitRange refuses costs no slot, and goes through once the pool is mended', async ({
  expect,
}) => {
  await scene.apply(limitRanges, 'disks', {
    spec: { limits: [{ type: 'PersistentVolumeClaim', max: { storage: '50Gi' } }] },
  });
  await eventually(() =>
    expect(
      client.request({
        method: 'POST',
        path: `/api/v1/namespaces/${namespace}/persistentvolumeclaims?dryRun=All`,
        body: {
          metadata: { name: 'probe' },
          spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '99Gi' } } },
        },
      }),
    ).rejects.toThrow('maximum storage'),
  );
  await scene.applyPool('large', { workspace: { size: '99Gi' } });
  const expedition = await scene.start('large', { poolRef: { name: 'large' } }, () => nothingToDo);
  const refused = await expedition.reaches('AdmissionRefused');
  expect(refused.status.message).toContain('maximum storage usage per PersistentVolumeClaim is 50Gi');
  expect(outcomes(refused)).toEqual(['Implement WorkspaceRefused']);
  await scene.applyPool('large');
  await expedition.reaches('NothingToDo');
});
