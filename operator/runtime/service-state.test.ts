import { expect, test } from 'vitest';
import { maxServiceFailureLength } from '../api/reasons.ts';
import { deadService, serviceFailure } from './service-state.ts';

const running = { running: {} };
const backingOff = { waiting: { reason: 'CrashLoopBackOff' } };
const exit = (second, fields = {}) => ({
  terminated: { exitCode: 1, reason: 'Error', finishedAt: `2026-01-01T00:00:${second}Z`, ...fields },
});
const pod = (db, agent = running, { others = [], metadata = {}, ...status } = {}) => ({
  metadata,
  spec: { initContainers: [{ name: 'service-db', resources: { limits: { memory: '1Gi' } } }] },
  status: {
    initContainerStatuses: [{ name: 'gateway', state: running }, ...others, { name: 'service-db', ...db }],
    containerStatuses: [{ name: 'agent', state: agent }],
    ...status,
  },
});

test.each([
  ['has just ended', pod({ state: exit(10) }), false],
  ['waits to be restarted', pod({ state: backingOff, lastState: exit(10) }), false],
  ['runs again', pod({ state: running, lastState: exit(10) }), true],
  ['ended before the agent', pod({ state: exit(10) }, exit(11)), false],
  ['ended before the pod was stopped', pod({ state: exit(10) }, exit(11), { reason: 'DeadlineExceeded' }), false],
  ['was restarted, and then stopped with the pod', pod({ state: exit(20), lastState: exit(10) }, exit(20)), true],
])('a service that %s has died', (_, given, isRestarted) => {
  expect(deadService(given)).toEqual({ container: 'service-db', what: 'The service db exited with 1.', isRestarted });
});

test.each([
  ['it runs', pod({ state: running })],
  ['it was stopped after the agent', pod({ state: exit(10) }, exit(10))],
  ['the pod was evicted', pod({ state: exit(10) }, exit(11), { reason: 'Evicted' })],
  ['the pod is being deleted', pod({ state: exit(10) }, running, { metadata: { deletionTimestamp: 'now' } })],
  ['the kubelet has lost it', pod({ state: running, lastState: exit(10, { reason: 'ContainerStatusUnknown' }) })],
  ['another container ended', pod({ state: running }, running, { others: [{ name: 'mesh', state: exit(10) }] })],
])('a service has not died if %s', (_, given) => {
  expect(deadService(given)).toBeUndefined();
});

test.each([
  [{ exitCode: 0, reason: 'Completed' }, 'exited with 0.', undefined],
  [{ message: 'FATAL: no' }, 'exited with 1.', 'FATAL: no'],
  [{ message: 'x'.repeat(4096) }, 'exited with 1.', undefined],
  [{ reason: 'OOMKilled' }, 'ran out of memory at its limit of 1Gi. Raise its resources.limits.memory.', undefined],
  [{ reason: 'StartError', message: 'exec: "pg": not found' }, 'could not be started: exec: "pg": not found', ''],
])('the words and the log for exit %$', (fields, words, log) => {
  expect(deadService(pod({ state: exit(10, fields) }))).toMatchObject({ what: `The service db ${words}`, log });
});

test('of two services, the one that died first is named', () => {
  const others = [{ name: 'service-api', state: exit(12) }];
  expect(deadService(pod({ state: exit(10) }, running, { others })).container).toBe('service-db');
});

test('the end of a log becomes one bounded line, without colours or credentials', () => {
  const log = `${'noise\n'.repeat(10_000)}\u001b[31mFATAL\u001b[0m\u0000 postgres://app:s3cr3t99@localhost\r\n\tis down\n`;
  const { message } = serviceFailure('The service db exited with 1.', log);
  expect(message).toMatch(
    /^The service db exited with 1\. Its log ends: "….* noise FATAL postgres:\/\/\[redacted\]@localhost is down"\.$/,
  );
  expect(message).toHaveLength(maxServiceFailureLength);
  expect(serviceFailure('It ended.', ' \n').message).toBe('It ended.');
});
