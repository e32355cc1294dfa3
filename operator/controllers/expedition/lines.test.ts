import { expect, test, vi } from 'vitest';
import { Crowd } from '../../../dev/simulation/crowd.ts';
import { Lines } from './lines.ts';

async function headAndNext() {
  const crowd = new Crowd();
  const [head, next] = await crowd.open(2);
  crowd.base.push();
  crowd.slowCI.add(head);
  head.forge.report('passed');
  await crowd.settle();
  const woken = [];
  const expeditions = { onChange: vi.fn() };
  const lines = new Lines({ caches: { expeditions }, clock: { now: () => head.now } }, (key) => woken.push(key));
  const [change] = expeditions.onChange.mock.lastCall;
  return { lines, change, woken, head: head.expedition, next: next.expedition };
}

test('a turn counts from its decision, and until a write is known to have gone through', async () => {
  const { lines, head, next } = await headAndNext();
  lines.reserve(head, head.status);
  expect([lines.view(next), lines.isReserved('demo/shop-1')]).toMatchObject([[{ number: 1, turn: {} }], true]);
  lines.release('demo/shop-1');
  expect(lines.view(next)).toEqual([]);
});

test('deleting the head wakes the next', async () => {
  const { change, woken, head, next } = await headAndNext();
  change(undefined, head);
  change(undefined, next);
  expect(woken).toEqual([]);
  change(head, undefined);
  expect(woken).toEqual(['demo/shop-2']);
});

test.each([
  ['base branch', (other) => Object.assign(other.status, { baseBranch: 'release' })],
  ['repository', (other) => Object.assign(other.status, { repository: 'github.com/acme/store' })],
  ['namespace', (other) => Object.assign(other.metadata, { namespace: 'other' })],
])('another %s has another line', async (_, move) => {
  const { lines, change, head, next } = await headAndNext();
  change(undefined, head);
  expect(lines.view(next)).toHaveLength(1);
  move(next);
  expect(lines.view(next)).toEqual([]);
});
