import { setImmediate as turn } from 'node:timers/promises';
import { pino } from 'pino';
import { Registry } from 'prom-client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { aRepo } from '../../../dev/simulation/fixtures.ts';
import { systemClock } from '../../lib/kube/clock.ts';
import { startNotifier } from './notifier.ts';

test('nothing is planned or delivered in a namespace until its caches are full', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const repo = aRepo({ notify: [{ name: 'gate', command: { run: 'true', approves: true } }] });
  const quiet = { onChange() {} };
  const repos = { onChange: (handler) => handler(undefined, repo), list: () => [] };
  // Each controller begins by reading the ledger.
  const client = { get: vi.fn(() => new Promise(() => {})) };
  const hasListed = vi.fn(() => false);
  const cluster = {
    ...{ client, hasListed, repo: () => repo, caches: { repos, expeditions: quiet, jobs: quiet, pods: quiet } },
    ...{ clock: systemClock, log: pino({ level: 'silent' }), registry: new Registry() },
  };
  startNotifier({ cluster, pollIntervalMs: 30_000 });
  await turn();
  expect(hasListed.mock.calls).toEqual([['demo'], ['demo']]);
  expect(client.get).not.toHaveBeenCalled();

  hasListed.mockReturnValue(true);
  await turn();
  await vi.advanceTimersByTimeAsync(1000);
  await turn();
  expect(client.get).toHaveBeenCalled();
});
