import { expect, test } from 'vitest';
import { changeTask, couldNot, createRig } from '../test-rig.ts';

test('keeps what a person pushes between steps and during one', async () => {
  const rig = createRig();
  await rig.step([{ run: 'touch b', answer: couldNot }]);
  const between = rig.personPushes('work', 'touch c');
  const { report, requests } = await rig.step([
    { run: 'ls b c; echo ours > a', meanwhile: () => rig.personPushes('work', 'echo theirs > a') },
    { run: 'echo both > a' },
  ]);
  expect(report.outcome).toBe('Succeeded');
  expect(requests[1].prompt).toMatch(/^Skill: resolve-conflicts/);
  expect(rig.pushedFiles()).toEqual(['a', 'b', 'c']);
  expect(rig.remote(`git show work:a; git merge-base ${between} work`)).toBe(`both\n${between}`);
});

test('does not bring back what a person took off the branch while work was unpushed', async () => {
  const rig = createRig();
  await rig.step([{ run: 'touch unwanted' }]);
  const task = changeTask('fix-ci');
  await rig.step([{ run: 'touch c d; git add c; git commit -m c', answer: couldNot }], { task });
  rig.remote('git branch -D work');
  const theirs = rig.personPushes('work', 'git checkout -q --detach origin/trunk; touch b');
  const { report } = await rig.step([{}], { task });
  expect([report.warnings, rig.pushedFiles()]).toEqual([[], ['a', 'b', 'c', 'd']]);
  expect(rig.remote('git rev-parse work~2')).toBe(theirs);
});

test('nor when that work conflicts with it and holds a merge, and resolving takes a second step', async () => {
  const rig = createRig();
  const replaced = rig.personPushes('work', 'touch unwanted');
  const base = rig.personPushes('trunk', 'touch later');
  const task = changeTask('fix-ci');
  const run = 'echo ours > a; git commit -am "fix: a"; git merge --no-edit origin/trunk';
  await rig.step([{ run, answer: couldNot }], { task });
  rig.remote('git branch -D work');
  const theirs = rig.personPushes('work', 'git checkout -q --detach origin/trunk~; echo theirs > a');
  expect((await rig.step([{ answer: couldNot }], { task })).report.unpushedWork).toBe(true);

  const { report } = await rig.step([{ run: 'echo both > a' }, {}], { task });
  expect(report).toMatchObject({ outcome: 'Succeeded', warnings: [expect.stringContaining('as one commit')] });
  expect([rig.pushedFiles(), rig.remote('git show work:a')]).toEqual([['a', 'later'], 'both']);
  expect(rig.remote('git log -1 --format="%s %P" work')).toBe(`fix: a ${theirs} ${base}`);
  expect(rig.remote('git rev-list work')).not.toContain(replaced);
});

test.for([
  ['amends a pushed commit', 'echo new > b; git commit -a --amend -m amended'],
  ['rebases', 'git rebase origin/trunk; echo new > b'],
  ['switches branch', 'git checkout -b other origin/trunk; echo new > b2; git add b2; git commit -m other'],
  ['stops in a rebase', 'echo new > b; git commit -am new; git rebase --exec false origin/trunk || true'],
])('builds on the pushed head when the agent %s', async ([, run]) => {
  const rig = createRig();
  const head = rig.personPushes('work', 'echo old > b');
  rig.personPushes('trunk', 'touch later');
  const { report } = await rig.step([{ run }], { task: changeTask('fix-ci') });
  expect(report.outcome).toBe('Succeeded');
  expect(rig.remote(`git merge-base ${head} work`)).toBe(head);
  const diff = rig.remote('git diff trunk...work');
  expect(diff).toContain('+new');
  expect(diff).toContain('+++ b/b\n');
  expect(diff).not.toContain('later');
});

test('reports a refused push', async () => {
  const rig = createRig();
  rig.remote('mkdir hooks; printf "#!/bin/sh\necho Protected.; exit 1" > hooks/pre-receive; chmod +x hooks/*');
  const { report } = await rig.step([{ run: 'touch b' }]);
  expect(report).toMatchObject({ cause: 'PushRefused', unpushedWork: true });
  expect(report.message).toContain('Protected.');
});

test('carries on without submodules, and says so', async () => {
  const rig = createRig(`mkdir sub; git update-index --add --cacheinfo 160000,${'1'.repeat(40)},sub`);
  const { report } = await rig.step([{ run: 'touch b' }]);
  expect(report.warnings).toEqual([expect.stringContaining('"sub" is empty')]);
  expect(rig.pushedFiles()).toEqual(['b', 'sub']);
});
