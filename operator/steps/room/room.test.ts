import { expect, test } from 'vitest';
import { aStep, epoch } from '../../../dev/simulation/fixtures.ts';
import { KubeError } from '../../lib/kube/errors.ts';
import { Room } from './room.ts';

const refusal = 'exceeded quota: team, requested: configmaps=1, used: configmaps=2, limited: configmaps=2';
const quota = { status: { hard: { configmaps: '2' }, used: { configmaps: '2' } } };

test.for([0, 1, 2])('ConfigMaps still go after a restart that came after %i writes', async (writes) => {
  const finished = { state: 'Succeeded', finishedAt: epoch };
  const steps = [
    aStep({ ...finished, number: 1, name: 'unread' }),
    aStep({ ...finished, number: 2, name: 'findings', kind: 'Review', findings: 1 }),
  ];
  const owner = { metadata: { namespace: 'shop' }, status: { phase: 'Succeeded', finishedAt: epoch, steps } };
  const present = new Set(['unread', 'findings']);
  const write = (change) => (writes-- > 0 ? Promise.resolve(change()) : Promise.reject(new Error('killed')));
  const cluster = {
    client: {
      get: async ({ kind }, { name }) => (kind === 'ResourceQuota' ? quota : present.has(name) && { data: {} }),
      patch: (_, __, { status }) => write(() => Object.assign(owner.status, status)),
      delete: (_, { name }) => write(() => present.delete(name)),
    },
    caches: { expeditions: { list: () => [owner], assume() {} } },
    clock: { now: () => 0 },
    events: { record() {} },
    log: { warn() {} },
  };
  await new Room(cluster).make('shop', refusal);
  expect(present).toContain('findings');

  writes = Number.POSITIVE_INFINITY;
  await new Room(cluster).make('shop', refusal);
  expect([...present]).toEqual([]);
  expect(owner.status.internal.records).toEqual({ 1: '', 2: expect.stringMatching(/./) });
});

test('without the right to read the quota, a refused step is not followed by another at once', async () => {
  const client = { get: () => Promise.reject(new KubeError(403, 'Forbidden', 'cannot get resource')) };
  const refused = aStep({ message: refusal, finishedAt: epoch });
  const after = (ms) => new Room({ client, clock: { now: () => Date.parse(epoch) + ms } }).require('shop', refused);
  await expect(after(10_000)).rejects.toThrow(refusal);
  await expect(after(120_000)).resolves.toBeUndefined();
});
