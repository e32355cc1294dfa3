import { expect, test } from 'vitest';
import { baseSha } from '../../../dev/simulation/memory-forge.ts';
import { opened } from '../../../dev/simulation/scenes.ts';

const formatted = ({ forge }) => {
  forge.report('passed', 'e2e');
  forge.push();
};

test.each([
  ['Waiting/AwaitingMerge', 'passed', () => {}],
  ['Waiting/FixesExhausted (stalled)', 'failed', () => {}],
  ['Waiting/ChecksInconclusive (stalled)', 'inconclusive', () => {}],
  ['Waiting/NoChecks (stalled)', 'skipped', () => {}],
  ['Waiting/BaseBranchRed (stalled)', 'failed', ({ forge }) => forge.report('failed', 'title', baseSha)],
  ['Waiting/ChecksMissing (stalled)', 'passed', formatted],
])('a check that runs on every edit of the status section comes to rest at %s', async (state, verdict, arrange) => {
  const world = await opened({ repo: { review: { agent: false }, ci: { maxFixes: 0 } } });
  const { forge } = world;
  arrange(world);
  let checked = 0;
  const runsIn = async (rounds) => {
    let runs = 0;
    for (let round = 0; round < rounds; round++) {
      if (forge.count('setPullRequestBody') > checked) {
        runs++;
        checked = forge.count('setPullRequestBody');
        forge.report('pending', 'title');
        await world.after('10s');
        forge.report(verdict, 'title');
      }
      await world.after('16m');
    }
    return runs;
  };
  expect(await runsIn(6)).toBeGreaterThan(1);
  expect([await runsIn(3), world.state]).toEqual([0, state]);
  expect(forge.pull.body).not.toContain('CI has not finished');
});
