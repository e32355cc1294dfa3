import { expect, test } from 'vitest';
import { baseSha } from '../../../dev/simulation/memory-forge.ts';
import { unchanged } from '../../../dev/simulation/results.ts';
import { auto, failCI, opened, passCI } from '../../../dev/simulation/scenes.ts';

async function rerunning(reruns = 'prompt', ci = {}) {
  const world = await opened({ repo: { ...auto, review: { agent: false }, ci } });
  world.forge.reruns = reruns;
  return world;
}

test('a flaky test is run again once, counted, and merged with no fix', async () => {
  const world = await rerunning();
  await failCI(world);
  expect(world.state).toBe('Waiting/ChecksPending');
  await passCI(world);
  expect([world.state, world.kinds, world.forge.count('rerun')]).toEqual(['Succeeded/Merged', ['Implement'], 1]);
  expect(world.status.internal.checks.flaky).toEqual([{ name: 'test', count: 1 }]);
  expect(world.status.warnings).toEqual(['test may be flaky: it failed and then passed on 0000001.']);
});

test.each([0, 1, 3])('with ci.reruns %i, each commit gets that many and then a fix', async (reruns) => {
  const world = await rerunning('prompt', { reruns });
  for (const commit of [1, 2]) {
    for (let failure = 0; failure <= reruns; failure++) {
      expect(world.running).toBeUndefined();
      await failCI(world);
    }
    expect([world.running.step.kind, world.forge.count('rerun')]).toEqual(['FixCI', commit * reruns]);
    await world.finish();
  }
  await passCI(world);
  expect([world.state, world.status.internal.checks.flaky]).toEqual(['Succeeded/Merged', undefined]);
});

test('the old failure is not taken for the result, nor for a reason to use the next re-run', async () => {
  const world = await rerunning('late', { reruns: 2 });
  await failCI(world);
  world.restart();
  await world.after('119s');
  expect([world.state, world.forge.count('rerun')]).toEqual(['Waiting/ChecksRerunning', 1]);
  await passCI(world);
  expect([world.state, world.kinds]).toEqual(['Succeeded/Merged', ['Implement']]);
});

test('a re-run that never shows is given up after two minutes', async () => {
  const world = await rerunning('late');
  await failCI(world);
  expect(world.wakeAt).toBe(world.now + 120_000);
  await world.after('2m');
  expect(world.kinds).toEqual(['Implement', 'FixCI']);
  expect(world.status.warnings).toEqual(['Could not run test again: the forge started nothing.']);
});

test.each(['before', 'after'])('a crash %s the request uses the allowance once', async (crash) => {
  const world = await rerunning();
  world.crash = crash;
  await failCI(world);
  await failCI(world);
  expect([world.forge.count('rerun'), world.kinds]).toEqual([1, ['Implement', 'FixCI']]);
});

test('a refusal leads straight to the fix', async () => {
  const world = await rerunning('prompt', { reruns: 2 });
  world.forge.failing.set('rerun', 'Forbidden');
  await failCI(world);
  expect(world.kinds).toEqual(['Implement', 'FixCI']);
  expect(world.status.warnings).toEqual(['Could not run test again: rerun failed']);
});

test.each([
  ['1m', ['Implement']],
  ['2m', ['Implement', 'FixCI']],
])('an outage of %s leads to %j', async (length, kinds) => {
  const world = await rerunning();
  world.forge.failing.set('rerun', 'Unavailable');
  await failCI(world);
  await world.after(length);
  world.forge.failing.clear();
  await world.after('10s');
  expect([world.kinds, world.forge.count('rerun')]).toEqual([kinds, 2 - kinds.length]);
});

test('nothing is run again while the base fails too', async () => {
  const world = await rerunning();
  world.forge.report('failed', 'test', baseSha);
  await failCI(world);
  expect([world.state, world.forge.count('rerun')]).toEqual(['Waiting/BaseBranchRed', 0]);
});

test('a retry after a fix that changed nothing begins with a re-run', async () => {
  const world = await rerunning();
  await failCI(world);
  await failCI(world);
  await world.finish(unchanged);
  await world.annotate('retry', '1');
  expect([world.state, world.forge.count('rerun')]).toEqual(['Waiting/ChecksPending', 2]);
});

test("a namesake's success does not make a failed job flaky", async () => {
  const world = await rerunning();
  world.forge.report('passed', 'test', undefined, { workflow: 'docs.yml' });
  await failCI(world);
  await failCI(world);
  expect([world.kinds, world.status.internal.checks.flaky]).toEqual([['Implement', 'FixCI'], undefined]);
});
