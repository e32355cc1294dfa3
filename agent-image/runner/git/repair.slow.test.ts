import { expect, test } from 'vitest';
import { couldNot, createRig } from '../test-rig.ts';

const salvage = { task: { type: 'salvage' } };
const committedBlob = '.git/objects/$(git rev-parse HEAD:committed | sed "s|..|&/|")';

test.for([
  ['stale locks and a broken index', 'touch .git/index.lock .git/refs/heads/work.lock; echo junk > .git/index', false],
  ['a corrupt object', `blob=${committedBlob}; rm -f $blob; echo junk > $blob`, true],
  ['no .git', 'rm -rf .git', true],
])('loses no work in a workspace with %s', async ([, damage, rebuilt]) => {
  const rig = createRig();
  const run = 'echo work > committed; git add -A; git commit -m work; touch edited';
  await rig.step([{ run, answer: couldNot }], { commands: { setup: 'touch dependency' } });
  rig.workspace(damage);

  const { report } = await rig.step([], salvage);
  expect(report.warnings).toEqual(rebuilt ? [expect.stringContaining('rebuilt')] : []);
  expect(rig.pushedFiles()).toEqual(['a', 'committed', 'edited']);
});

test('goes on in a workspace that another user id made', async () => {
  const rig = createRig();
  await rig.step([{ run: 'touch committed; git add -A; git commit -m work; touch edited', answer: couldNot }]);
  // The variable makes git doubt every repository, and the rig's remote is a folder too.
  rig.remote('git config --global safe.directory "$PWD"');
  rig.pod.env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
  const { report } = await rig.step([{ run: 'git status; touch later' }]);
  expect([report.outcome, report.warnings], report.message).toEqual(['Succeeded', []]);
  expect(rig.pushedFiles()).toEqual(['a', 'committed', 'edited', 'later']);
});

test('does not take the files that half a clone lacks for deletions', async () => {
  const rig = createRig('touch a b');
  rig.remote('mkdir -p ../workspace; git clone -q . ../workspace/repo; rm ../workspace/repo/b');
  await rig.step([{ run: 'touch c' }]);
  expect(rig.pushedFiles()).toEqual(['a', 'b', 'c']);
});
