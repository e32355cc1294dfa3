import { expect, test } from 'vitest';
import { anExpedition, aStep } from '../../dev/simulation/fixtures.ts';
import { ensureClaim, releaseWorkspace } from './workspaces.ts';

test('releasing a workspace deletes its finished Jobs even if the cache has not seen them', async () => {
  const deleted = [];
  const client = { delete: async ({ kind }, { name }) => deleted.push(`${kind} ${name}`) };
  const steps = [1, 2].map((workspace) => ({ ...aStep(), name: `step-${workspace}`, workspace, finishedAt: 'then' }));
  steps.push(aStep({ name: 'running-judge', workspace: 2 }));
  const expedition = { ...anExpedition(), status: { steps, workspace: { number: 2 } } };
  await releaseWorkspace({ client, caches: { jobs: new Map() } }, expedition, 'claim');
  expect(deleted).toEqual(['Job step-2', 'PersistentVolumeClaim claim']);
});

test('without the right to list claims, one that exists is not asked of a full quota again', async () => {
  const claim = { metadata: { namespace: 'shop', name: 'claim' }, status: { phase: 'Bound' } };
  const client = { get: async () => claim, create: () => Promise.reject(new Error('exceeded quota')) };
  await expect(ensureClaim({ client, claimsIn: () => undefined }, claim)).resolves.toBeUndefined();
});
