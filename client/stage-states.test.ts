import { expect, test } from 'vitest';
import { auto, opened, reviewed } from '../dev/simulation/scenes.ts';
import type { World } from '../dev/simulation/world.ts';
import { stageStates } from './stage-states.ts';

const gates = ({ expedition }: World) =>
  stageStates(expedition)
    .filter(({ stage }) => ['CI', 'Review', 'Approval', 'Merge'].includes(stage))
    .map(({ stage, state }) => `${stage} ${state}`);

test('an approval that nobody gave gets no tick', async () => {
  expect(gates(await reviewed({ repo: auto }))).toEqual(['CI Passed', 'Review Passed', 'Merge Passed']);
});

test("nor does a gate that a person's merge overtook", async () => {
  const world = await opened();
  world.forge.edit({ state: 'merged' });
  await world.reconcile();
  expect(gates(world)).toEqual(['CI Bypassed', 'Review Bypassed', 'Merge Passed']);
});
