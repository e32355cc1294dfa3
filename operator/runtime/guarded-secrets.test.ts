import { expect, test } from 'vitest';
import { guardedSecrets } from './guarded-secrets.ts';

const holding = (name) => ({ secretRef: { name } });
const cacheOf = (...specs) => ({ byIndex: () => specs.map((spec) => ({ spec })) });

test("finds every Secret but a command's, also in a resource that does not parse", () => {
  const pools = cacheOf(
    { provider: holding('key'), models: [{ provider: holding('spare') }] },
    { models: 'opus', telemetry: holding('brain') },
  );
  const repos = cacheOf(
    { ...holding('forge'), notify: [{ slack: holding('slack') }, { command: holding('own') }] },
    { commits: { signingKeyRef: { name: 'signing' } } },
    undefined,
  );
  expect(guardedSecrets({ caches: { pools, repos } }, 'demo')).toEqual([
    'key',
    'spare',
    'brain',
    'forge',
    'slack',
    'signing',
    'expedition-store',
  ]);
});
