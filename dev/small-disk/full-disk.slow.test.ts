import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { aBrief, couldNot, createRig, done } from '../../agent-image/runner/test-rig.ts';

/** Runs the real runner and git on a small tmpfs, in a mount namespace of its own. */
async function onSmallDisk({ root }, ...steps) {
  const plans = steps.map(({ brief, ...plan }, index) => ({
    mount: 'size=4m',
    ...plan,
    brief: aBrief({ step: `step-${index + 1}`, ...brief }),
  }));
  const program = [process.execPath, join(import.meta.dirname, 'in-namespace.ts'), root, JSON.stringify(plans)];
  const { stdout } = await promisify(execFile)('unshare', ['--map-root-user', '--mount', '--net', ...program], {
    env: { PATH: process.env.PATH, HOME: root, GIT_CONFIG_NOSYSTEM: '1' },
  });
  return stdout.trim().split('\n').map(JSON.parse);
}

const fill = 'cat /dev/zero > ../filler';
const grown = { mount: 'size=64m,nr_inodes=9999', run: 'echo new > b', answer: done };
const large = (source) => `echo one > a; ${source} | head -c 6000000 > large; echo last > z`;

test.for([
  { where: 'the clone', repository: large('cat /dev/urandom'), first: { answer: done } },
  { where: 'the checkout', repository: large('yes'), first: { answer: done } },
  {
    where: 'a setup that clears up after itself',
    first: { brief: { commands: { setup: `${fill} || { rm ../filler; exit 1; }` } } },
  },
  { where: 'an agent that gives up', first: { run: fill, answer: couldNot } },
  { where: 'an agent that works on', first: { run: fill } },
  { where: "the runner's commit and records", first: { run: `echo new > b; ${fill}`, answer: done } },
  {
    where: 'inodes',
    first: {
      mount: 'size=4m,nr_inodes=300',
      run: 'mkdir ../many; cd ../many; seq 999 | xargs touch',
      answer: couldNot,
    },
    says: 'no inodes left',
  },
])('a full disk is named, and a larger one mends it: $where', async ({ repository, first, says = 'no space left' }) => {
  const rig = createRig(repository);
  const [full, next] = await onSmallDisk(rig, first, grown);
  expect(full).toMatchObject({ cause: 'WorkspaceFull', message: expect.stringContaining(`workspace has ${says}`) });
  expect(next).toMatchObject({ outcome: 'Succeeded' });
  expect(rig.remote('git diff --name-status trunk work')).toBe('A\tb');
});

test("a judge's full disk is the node's, and is no verdict", async () => {
  const rig = createRig();
  const task = { type: 'command', command: fill, commit: rig.remote('git rev-parse trunk') };
  const [report] = await onSmallDisk(rig, { brief: { task } });
  expect(report).toMatchObject({ cause: 'DiskFull', message: expect.stringContaining('ephemeral-storage') });
  expect(report.command).toBeUndefined();
});

test('a test that only speaks of a full disk is not taken for one', async () => {
  const brief = { commands: { verify: 'echo No space left on device; false' }, verifyRetries: 0 };
  const [report] = await onSmallDisk(createRig(), { ...grown, brief });
  expect(report.cause).toBe('VerifyFailed');
});
