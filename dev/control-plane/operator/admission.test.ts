import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { readerLabel } from '../../../client/reader-job.ts';
import { diff } from '../../../client/workspace.ts';
import { watchedRepos } from '../../../operator/api/resources.ts';
import { channelLabel } from '../../../operator/controllers/notify/command-job.ts';
import { networkPolicies } from '../../../operator/lib/kube/resources.ts';
import { chartDirectory } from '../../cluster/release.ts';
import { run } from '../../machine/command.ts';
import { waitFor } from '../../machine/wait.ts';
import { injectedContainer, injector } from '../../policies/injector.ts';
import { assignedRanges, injection, probePod, restrictedV2 } from '../../policies/policies.ts';
import { kubectl, namespaces } from '../access.ts';
import { eventually } from '../eventually.ts';
import { nothingToDo, STEP_COST } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

// One namespace has every policy at once: Pod Security, assigned ids, a LimitRange, a quota and an injected container.
const access = inject('controlPlane');
const resources = { requests: { cpu: '250m' }, limits: { cpu: 2 } };
const scene = await useScene({ pool: { resources }, flags: { 'dns-servers': '192.0.2.10' } });
const { namespace, client } = scene;

const send = (args, items) =>
  kubectl(access, ['-n', namespace, ...args, '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
const tryOut = (pod) => send(['create', '--dry-run=server', '-o', 'json'], [pod]);
const core = (kind, name, spec) => ({ apiVersion: 'v1', kind, metadata: { name }, spec });
const limitRange = (name, limits) => core('LimitRange', name, { limits: [{ type: 'Container', ...limits }] });
const outcomes = ({ status }) => status.steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);
const podWith = (label) => waitFor(label, () => scene.node.pods().find(({ pod }) => pod.metadata.labels[label]));

const webhook = injector(access.certFile, access.keyFile).listen(0, '127.0.0.1');
await once(webhook, 'listening');
const clientConfig = {
  url: `https://127.0.0.1:${webhook.address().port}`,
  caBundle: readFileSync(access.certFile, 'base64'),
};
const clusterPolicies = [...restrictedV2(namespace), injection(namespace, clientConfig)];

beforeAll(async () => {
  await client.patch(namespaces, { name: namespace }, { metadata: { annotations: assignedRanges } });
  await send(
    ['create'],
    [
      ...clusterPolicies,
      limitRange('usual', { min: { cpu: '50m', memory: '128Mi' }, maxLimitRequestRatio: { memory: 4 } }),
      core('ResourceQuota', 'compute', { hard: { 'limits.cpu': 1000, 'limits.memory': '1Ti', 'requests.cpu': 1000 } }),
    ],
  );
  await eventually(() =>
    expect(tryOut(probePod('probe', 'any', { runAsUser: 1000 }))).rejects.toThrow('runAsUser is not'),
  );
  await eventually(async () => expect(await tryOut(probePod('probe', 'any'))).toContain(injectedContainer));
});
afterAll(async () => {
  await send(['delete'], clusterPolicies);
  webhook.close();
});

describe.concurrent('under every policy', () => {
  test.each([
    [{ fsGroup: 1000 }, {}, 'fsGroup is not allowed'],
    [{}, { resources: { requests: { cpu: '20m' }, limits: { cpu: 1, memory: '128Mi' } } }, 'minimum cpu'],
    [{}, { resources: { requests: { memory: '512Mi' }, limits: { cpu: 1, memory: '4Gi' } } }, 'ratio'],
  ])('a pod with %j and %j is refused', async (context, container, words) => {
    await expect(tryOut(probePod('probe', 'any', context, container))).rejects.toThrow(words);
  });

  test('a repository with an image and services merges, and each step ends with its agent', async () => {
    const services = [
      { name: 'db', image: 'postgres:17', port: 5432 },
      { name: 'queue', image: 'redis:8', runAsUser: 998, resources: { requests: { memory: '2Gi' } } },
    ];
    await scene.addRepo('stack', { watchedRepo: { environment: { image: 'python:3', services } } });
    const expedition = await scene.start('stack', { repoRef: { name: 'stack' } });
    const merged = await expedition.reaches('Merged');
    expect(outcomes(merged)).toEqual(['Implement Succeeded', 'Review Succeeded']);
    expect([merged.status.usage.costUSD, merged.status.warnings]).toEqual([2 * STEP_COST, undefined]);

    const { pod, stopped } = expedition.steps[0].pod;
    expect(stopped.reason).toBe('DeadlineExceeded');
    const ours = [...pod.spec.initContainers, pod.spec.containers[1]];
    expect(Object.fromEntries(ours.map(({ name, securityContext }) => [name, securityContext.runAsUser]))).toEqual({
      ...{ agent: 1000650000, kit: 1000650000, gateway: 1000650001 },
      ...{ 'service-db': 1000650002, 'service-queue': 1000650003 },
    });
    expect(pod.metadata.annotations).toMatchObject({
      'karpenter.sh/do-not-disrupt': 'true',
      'cluster-autoscaler.kubernetes.io/safe-to-evict': 'false',
    });
  });

  test("a step that fails keeps the agent's reason", async () => {
    const report = { outcome: 'Failed', cause: 'AgentGaveUp', message: 'There is no cart.' };
    const expedition = await scene.start('gave-up', {}, () => ({ report }));
    expect(outcomes(await expedition.reaches('AgentGaveUp'))).toEqual(['Implement AgentGaveUp']);
  });

  test('a pool with the default resources is told to set a CPU limit, and that is enough', async () => {
    const { spec } = await scene.applyPool('plain');
    expect(spec.resources.requests['ephemeral-storage']).toBe('4Gi');
    const expedition = await scene.start('plain', { poolRef: { name: 'plain' } }, () => nothingToDo);
    const { status } = await expedition.reaches('AdmissionRefused');
    expect(status.message).toMatch(/must specify limits\.cpu.*Set resources\.limits\.cpu on the AgentPool/);
    await scene.applyPool('plain', { resources: { ...spec.resources, limits: { ...spec.resources.limits, cpu: 1 } } });
    await expedition.reaches('NothingToDo');
  });

  test('an eviction for ephemeral storage says what to raise, and is not repeated', async () => {
    const expedition = await scene.start('scratch', {}, (step) => (step.number === 1 ? step.hold() : nothingToDo));
    await expedition.reaches('StepRunning');
    await expedition.steps[0].pod.evict(
      {},
      'Pod ephemeral local storage usage exceeds the total limit of containers 2Gi. ',
    );
    const failed = await expedition.reaches('EphemeralStorageFull');
    expect(failed.status.message).toContain("Raise ephemeral-storage in the AgentPool's resources");
    expect(outcomes(failed)).toEqual(['Implement EphemeralStorageFull']);
  });

  test("the plugin's reader and a channel's command run, and end with their own container", async () => {
    const notify = [{ name: 'gate', events: ['ApprovalNeeded'], command: { run: 'ask', approves: true } }];
    await scene.addRepo('gated', { watchedRepo: { notify, merge: { policy: 'Approval' }, review: { agent: false } } });
    const expedition = await scene.start('gated', { repoRef: { name: 'gated' } });
    await expedition.reaches('AwaitingApproval');

    const patch = diff(client, expedition.ref);
    const reader = await podWith(readerLabel);
    expect(reader.pod.spec.containers[1].securityContext.runAsUser).toBe(1000650000);
    reader.appendLog('reader', gzipSync('+total').toString('base64'));
    await reader.exit('reader', { exitCode: 0 });
    expect(String(await patch)).toBe('+total');

    await (await podWith(channelLabel)).exit('command', { exitCode: 0 });
    await expedition.reaches('Merged');
  });

  test('a command whose pod is refused says why', async () => {
    const command = { run: 'tell', timeout: '5s', resources: { requests: { cpu: '10m' } } };
    await scene.addRepo('small', { watchedRepo: { notify: [{ name: 'tell', events: ['Finished'], command }] } });
    await scene.start('small', { repoRef: { name: 'small' } }, () => nothingToDo);
    await eventually(async () => {
      const [channel] = (await scene.get(watchedRepos, 'small')).status.notify;
      expect(channel.message).toContain('Its pod was refused: minimum cpu usage per Container is 50m');
    });
  });

  test("the chart's own pods are admitted once they have a CPU limit", async () => {
    const limited = { resources: { limits: { cpu: 1 } } };
    const values = {
      image: { repository: 'operator' },
      agent: { image: 'agent' },
      ...limited,
      board: { enabled: true, ...limited },
    };
    const args = ['template', 'chart', chartDirectory, '--values', '-'];
    const rendered = await run(join(access.binaries, 'helm'), args, { input: JSON.stringify(values) });
    const deployments = parseAllDocuments(rendered)
      .map((each) => each.toJS())
      .filter((each) => each?.kind === 'Deployment');
    expect(deployments).toHaveLength(2);
    for (const { metadata, spec } of deployments) {
      const pod = core('Pod', metadata.name, { ...spec.template.spec, serviceAccountName: 'default' });
      expect(await tryOut(pod)).toContain(metadata.name);
    }
  });

  test('a limit on egress leaves the resolver on the node open', async () => {
    await scene.applyPool('closed', { networkPolicy: { egress: [] } });
    await scene.ready('pool', 'closed');
    const { spec } = (await scene.list(networkPolicies)).find(({ metadata }) => metadata.name.includes('closed'));
    expect(spec.egress[0].to).toContainEqual({ ipBlock: { cidr: '192.0.2.10/32' } });
  });
});

test("a step that a higher minimum refuses starts once the chart's gateway.resources meet it", async () => {
  await send(['create'], [limitRange('higher', { min: { cpu: '100m' } })]);
  await eventually(() => expect(tryOut(probePod('probe', 'any'))).rejects.toThrow('minimum cpu'));
  const expedition = await scene.start('minimum', {}, () => nothingToDo);
  const { status } = await expedition.reaches('AdmissionRefused');
  expect(status.message).toMatch(/minimum cpu usage per Container is 100m.*gateway\.resources/);

  await scene.operator.stop();
  scene.operator.spawn({ 'gateway-resources': JSON.stringify({ requests: { cpu: '100m' } }) });
  await expedition.reaches('NothingToDo');
});
