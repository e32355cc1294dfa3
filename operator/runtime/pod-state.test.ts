import { expect, test } from 'vitest';
import { aReceipt, aReport } from '../../dev/simulation/fixtures.ts';
import { endingOf, hasEnded, outlivesAgent, receiptOf, reportIn, startProblem } from './pod-state.ts';

const pod = ({ agent, gateway, lastGateway, ...status }) => ({
  metadata: { name: 'pod' },
  status: {
    containerStatuses: [{ name: 'agent', state: agent }],
    initContainerStatuses: [{ name: 'gateway', state: gateway, lastState: lastGateway }],
    ...status,
  },
});
const exited = (reason = 'Completed', message?) => ({ terminated: { reason, message } });
const unscheduled = (message) => ({ conditions: [{ type: 'PodScheduled', status: 'False', message }] });

test.each([
  [{ agent: { waiting: { reason: 'PodInitializing' } } }, undefined],
  [{ agent: { waiting: { reason: 'ImagePullBackOff' } } }, 'ImagePullFailed'],
  [{ gateway: { waiting: { reason: 'CrashLoopBackOff' } } }, 'ContainerBroken'],
  [unscheduled('0/3 nodes are available: Insufficient cpu'), 'Unschedulable'],
  [unscheduled('pod has unbound immediate PersistentVolumeClaims'), 'VolumeUnbound'],
])('a pod with %j has the start problem %s', (state, reason) => {
  expect(startProblem(pod(state))?.reason).toBe(reason);
});

test('a copy of the runner that failed is not taken for an eviction', () => {
  const kit = { name: 'kit', state: { terminated: { exitCode: 1, message: 'cp: No space left on device\n' } } };
  expect(endingOf(pod({ agent: { waiting: {} }, phase: 'Failed', initContainerStatuses: [kit] }))).toEqual({
    reason: 'ContainerBroken',
    message: expect.stringContaining('environment.image: cp: No space left on device.'),
  });
});

test.each([
  [{ agent: exited() }, undefined],
  [{ agent: exited('Error') }, undefined],
  [{ agent: exited('OOMKilled') }, 'OOMKilled'],
  [{ agent: exited('StartError') }, 'ContainerBroken'],
  [{ agent: exited('Error'), reason: 'DeadlineExceeded' }, 'TimedOut'],
  [{ agent: exited('Error'), reason: 'Evicted' }, 'Evicted'],
  [{ agent: exited('Error'), conditions: [{ type: 'DisruptionTarget', status: 'True' }] }, 'Evicted'],
])('a pod with %j has the ending %s', (state, reason) => {
  expect(endingOf(pod(state))?.reason).toBe(reason);
});

test.each([
  [
    'Pod ephemeral local storage usage exceeds the total limit of containers 2Gi. ',
    'EphemeralStorageFull',
    /2Gi\. Raise ephemeral-storage/,
  ],
  [
    'Container agent exceeded its local ephemeral storage limit "1Gi". ',
    'EphemeralStorageFull',
    /Raise ephemeral-storage/,
  ],
  ['Usage of EmptyDir volume "pool-cache" exceeds the limit "1Gi". ', 'EphemeralStorageFull', /sizeLimit/],
  ['The node was low on resource: ephemeral-storage. ', 'Evicted', /requests\.ephemeral-storage/],
  ['The node was low on resource: memory.', 'Evicted', /memory\.$/],
])('the eviction "%s" is %s', (message, reason, words) => {
  const ending = endingOf(pod({ agent: exited('Error'), reason: 'Evicted', message }));
  expect(ending).toEqual({ reason, message: expect.stringMatching(words) });
});

test('a pod that is stopped because an injected container outlived the agent has not timed out', () => {
  const meshed = (agent, activeDeadlineSeconds, reason?) => {
    const made = pod({ agent, reason });
    made.status.containerStatuses.unshift({ name: 'a-proxy', state: { running: {} } });
    return { ...made, spec: { activeDeadlineSeconds, containers: [{ name: 'a-proxy' }, { name: 'agent' }] } };
  };
  expect([meshed({ running: {} }, 60), meshed(exited(), 60), pod({ agent: exited() })].map(outlivesAgent)).toEqual([
    false,
    true,
    false,
  ]);
  expect(endingOf(meshed(exited('Error'), 1, 'DeadlineExceeded'))).toBeUndefined();
  expect(endingOf(meshed(exited('OOMKilled'), 1, 'DeadlineExceeded')).reason).toBe('OOMKilled');
  expect(endingOf(meshed(exited('Error'), 60, 'DeadlineExceeded')).reason).toBe('TimedOut');
});

test('a pod has not ended while its gateway runs', () => {
  expect(hasEnded(pod({ agent: exited(), gateway: { running: {} } }))).toBe(false);
  expect(hasEnded(pod({ agent: exited(), gateway: exited() }))).toBe(true);
});

test('nor has a deleted pod that is called failed before its gateway has stopped', () => {
  const deleted = (gateway) => {
    const { metadata, status } = pod({ agent: exited('Error'), gateway });
    return {
      metadata: { ...metadata, deletionTimestamp: '2026-01-01T00:00:00Z' },
      status: { ...status, phase: 'Failed' },
    };
  };
  expect(hasEnded(deleted({ running: {} }))).toBe(false);
  expect(hasEnded(deleted(exited()))).toBe(true);
});

test('only a gateway that has stopped gives a receipt', () => {
  const written = exited('Completed', JSON.stringify(aReceipt()));
  expect(receiptOf(pod({ gateway: written }))).toEqual(aReceipt());
  expect(receiptOf(pod({ agent: written }))).toBeUndefined();
  expect(receiptOf(pod({ gateway: { running: {} }, lastGateway: written }))).toBeUndefined();
  expect(receiptOf(pod({ gateway: exited('Error', '{"costUSD":') }))).toBeUndefined();
});

test('a receipt that the kubelet has cut counts if only its tool calls are lost', () => {
  const toolCalls = { Bash: { calls: 1, inputBytes: 2, outputBytes: 3 } };
  const whole = JSON.stringify({ ...aReceipt(), toolCalls });
  const cutAt = (end) => receiptOf(pod({ gateway: exited('Completed', whole.slice(0, end)) }));
  expect(cutAt(-5)).toEqual(aReceipt());
  expect(cutAt(whole.indexOf('"pushes"'))).toBeUndefined();
});

test('a service whose image cannot be pulled is named', () => {
  const service = { name: 'service-db', image: 'postgres:71', state: { waiting: { reason: 'ErrImagePull' } } };
  expect(startProblem(pod({ initContainerStatuses: [{ name: 'gateway' }, service] }))).toEqual({
    reason: 'ImagePullFailed',
    message: 'the image postgres:71 of the service db cannot be pulled: ErrImagePull',
  });
});

test("the report is the last line that is valid, of bounded size and this step's", () => {
  const line = (fields) => JSON.stringify(aReport({ step: 'mine', ...fields }));
  const spoilt = [
    line({ step: 'other' }),
    line({ outcome: 'Great' }),
    line({ pad: 'x'.repeat(100_000) }),
    '{',
    'Killed',
  ];
  expect(reportIn(spoilt.join('\n'), 'mine')).toBeUndefined();
  expect(reportIn([line({ turns: 1 }), line({ turns: 2 }), ...spoilt].join('\n'), 'mine').turns).toBe(2);
});
