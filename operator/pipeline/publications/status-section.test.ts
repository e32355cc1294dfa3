import { expect, test } from 'vitest';
import { auto, inReview, opened, passCI, reviewed } from '../../../dev/simulation/scenes.ts';
import type { World } from '../../../dev/simulation/world.ts';

const section = ({ forge }: World) => forge.pull?.body.split('### Expedition status')[1];
const edits = ({ forge }: World) => forge.count('setPullRequestBody');

test('a gate that did not run is not said to have passed', async () => {
  const world = await opened({ repo: { ...auto, ci: { required: false }, review: { agent: false } } });
  await world.after('1m');
  expect(world.state).toBe('Succeeded/Merged');
  expect(section(world)).toContain('| no CI | not run | not needed | merged |');
  expect(section(world)).not.toContain('**');
});

test("nor is one that a person's merge overtook", async () => {
  const world = await opened();
  world.forge.edit({ state: 'merged' });
  await world.reconcile();
  expect(section(world)).toContain('| merged without it | merged without it | not needed | merged |');
});

test('one that cannot merge says so', async () => {
  const world = await inReview({ repo: auto });
  world.forge.edit({ mergeability: 'blocked' });
  await world.finish();
  expect(section(world)).toContain('| passed | passed | not needed | blocked |');
  expect(section(world)).toContain('A rule of trunk blocks the merge');
});

test('polls, checks that end one by one and a short outage cause no edit', async () => {
  const world = await opened();
  const before = edits(world);
  for (const name of ['lint', 'test', 'build']) world.forge.report('pending', name);
  for (const name of ['lint', 'test']) {
    await world.after('30s');
    world.forge.report('passed', name);
  }
  world.forge.failing.set('checks', 'Unavailable');
  await world.after('30s');
  world.forge.failing.clear();
  await world.after('30s');
  expect([edits(world), section(world)]).toEqual([before, expect.stringContaining('CI has not finished.')]);
});

test('a hold is shown with what lifts it, and goes with it', async () => {
  const world = await opened();
  world.heldBy = 'ann';
  await world.reconcile();
  expect(section(world)).toMatch(/ann said `\/hold`.*`\/unhold`/);
  world.heldBy = undefined;
  await passCI(world);
  expect(section(world)).toContain('**Working.** The agent is reviewing the change.');
});

test('each suspension is shown, in one edit', async () => {
  const world = await reviewed({ repo: { merge: { policy: 'Approval' } } });
  for (let time = 0; time < 2; time++) {
    const before = edits(world);
    await world.edit({ suspend: true });
    world.restart();
    await world.after('1h');
    expect([edits(world) - before, section(world)]).toEqual([1, expect.stringContaining('**Suspended.**')]);
    await world.edit({ suspend: false });
    expect(section(world)).toContain(`\`/expedition approve ${world.forge.head}\``);
  }
});

test('a cancellation is shown, though the forge was down and the operator restarted', async () => {
  const world = await opened();
  world.forge.edit({ body: `A note.\n${world.forge.pull?.body}` });
  world.forge.failing.set('setPullRequestBody', 'Unavailable');
  await world.edit({ cancel: true });
  world.forge.failing.clear();
  world.restart();
  await world.after('1m');
  expect(section(world)).toContain('**Cancelled.** To go on, comment `/expedition retry`.');
  expect(section(world)).toContain('| not finished | not run | not run | not merged |');
  expect(world.forge.pull?.body).toMatch(/^A note/);
});

test('nothing is written while the WatchedRepo is suspended, and the end is told afterwards', async () => {
  const world = await opened();
  const before = world.forge.writes.length;
  Object.assign(world.repo?.spec ?? {}, { suspend: true });
  await world.reconcile();
  await world.edit({ cancel: true });
  expect(world.forge.writes).toHaveLength(before);
  Object.assign(world.repo?.spec ?? {}, { suspend: false });
  await world.reconcile();
  expect(section(world)).toContain('**Cancelled.**');
});
