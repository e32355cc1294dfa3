import { expect, test } from 'vitest';
import { bugs } from '../../dev/simulation/answers.ts';
import { implementing } from '../../dev/simulation/scenes.ts';

const ending = { reason: 'ServiceFailed', message: 'The service db exited with 1.' };

test('what a judge found without its database is not acted on', async () => {
  const world = await implementing({ expedition: { mission: 'verify' } });
  await world.finish({ ...bugs({ 'Every page fails': 0 }), ending });
  expect([world.state, world.forge.filed]).toEqual(['Failed/ServiceFailed', []]);
});

test('work that was pushed stands, and the service is named in a warning', async () => {
  const world = await implementing();
  await world.finish({ ending });
  expect(world.status.steps[0].state).toBe('Succeeded');
  expect(world.status.warnings).toEqual(['In step 1: The service db exited with 1.']);
});

test.each([
  [0, ['Implement']],
  [1, ['Implement', 'Salvage']],
])('with no report, after %i model requests, the steps are %j', async (requests, kinds) => {
  const world = await implementing();
  await world.finish({ ending, report: null, receipt: { requests } });
  expect(world.kinds).toEqual(kinds);
});
