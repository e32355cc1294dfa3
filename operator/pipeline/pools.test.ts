import { expect, test } from 'vitest';
import { aPool } from '../../dev/simulation/fixtures.ts';
import { findings, sortedAs } from '../../dev/simulation/results.ts';
import { inReview, passCI } from '../../dev/simulation/scenes.ts';
import { World } from '../../dev/simulation/world.ts';

const poolsUsed = ({ jobs }) => jobs.map(({ step }) => step.pool);

test.each([
  [{}, ['cheap', 'security']],
  [{ poolRef: { name: 'default' } }, ['default', 'security']],
])('the route is chosen once, beats the repository and yields to the Expedition: %o', async (expedition, used) => {
  const routes = [
    { labels: ['hard'], poolRef: { name: 'strong' } },
    { labels: ['docs'], poolRef: { name: 'cheap' } },
  ];
  const world = new World({ expedition, repo: { routes, review: { poolRef: { name: 'critics' } } } });
  world.otherPools.push(aPool({}, 'cheap'), aPool({ matchLabels: ['area:security'] }, 'security'));
  world.forge.issue.labels = ['docs', 'area:security'];
  await world.reconcile();
  world.forge.issue.labels = ['hard'];
  await world.finish();
  await world.after('15s');
  await world.finish(sortedAs('nothing'));
  await passCI(world);
  expect(poolsUsed(world)).toEqual([used[0], ...used]);
});

test("a reviewer's own pool gives the model, and the implementer's budget pays", async () => {
  const world = await inReview({ repo: { review: { poolRef: { name: 'critics' } } } });
  expect(world.state).toBe('Pending/PoolNotFound (stalled)');
  expect(world.status.message).toContain('critics');
  world.otherPools.push(aPool({ models: [{ name: 'haiku' }], budget: { perExpeditionUSD: 1 } }, 'critics'));
  await world.reconcile();
  expect(world.running.step).toMatchObject({ model: 'haiku', allowanceUSD: 5 });
  await world.finish(findings(1));
  expect(poolsUsed(world)).toEqual(['default', 'critics', 'default']);
});
