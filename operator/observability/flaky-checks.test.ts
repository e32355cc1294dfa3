import { Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { anExpedition } from '../../dev/simulation/fixtures.ts';
import { flakyCheckCounter } from './flaky-checks.ts';
import { OwnedSeries } from './series.ts';

const noting = (...flaky) => ({ ...anExpedition(), status: { internal: { checks: { flaky } } } });

test('counts only what is new, under at most 50 names for a repository', async () => {
  const registry = new Registry();
  const count = flakyCheckCounter(new OwnedSeries(registry, () => true));
  count(noting({ name: 'test', count: 1 }), noting({ name: 'test', count: 3 }));
  count(noting({ name: 'test', count: 3 }), noting({ name: 'test', count: 3 }));
  for (let shard = 0; shard < 60; shard++) count(noting(), noting({ name: `e2e ${shard}`, count: 1 }));
  count(noting(), noting({ name: 'test', count: 1 }));

  const { values } = await registry.getSingleMetric('expedition_flaky_checks_total').get();
  const counts = Object.fromEntries(values.map(({ labels, value }) => [labels.check, value]));
  expect(values).toHaveLength(51);
  expect(counts).toMatchObject({ test: 3, 'e2e 48': 1, other: 11 });
});
