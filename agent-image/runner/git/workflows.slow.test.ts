import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startGitHub } from '../../../dev/stand-ins/github/server.ts';
import { createRig } from '../test-rig.ts';

const repo = 'acme/shop';
const workflow = '.github/workflows/ci.yml';

/** The token has no right to workflows. */
async function onGitHub() {
  const { control, url, close } = await startGitHub();
  onTestFinished(close);
  await control.createRepository({ repo, defaultBranch: 'trunk', collaborators: { dev: 'write' } });
  const personPushes = (files) => control.push({ repo, as: 'dev', branch: 'trunk', files });
  await personPushes({ [workflow]: 'v1\n', a: 'one\n' });
  const token = await control.createToken({ login: 'dev' });
  const rig = createRig(undefined, `${url.replace('//', `//x-access-token:${token}@`)}/${repo}.git`);
  const pushed = (path) => control.file({ repo, ref: 'work', path });
  return { rig, control, personPushes, pushed };
}

test('a branch that is refused because a workflow changed on its base gets the base and is pushed', async () => {
  const { rig, personPushes, pushed } = await onGitHub();
  const meanwhile = () => personPushes({ [workflow]: 'v2\n' });
  const { report } = await rig.step([{ run: 'echo ours > b', meanwhile }]);
  expect(report.outcome).toBe('Succeeded');
  expect([await pushed('b'), await pushed(workflow)]).toEqual(['ours\n', 'v2\n']);
});

test('if that merge conflicts, the agent resolves it and the result is verified', async () => {
  const { rig, personPushes, pushed } = await onGitHub();
  const meanwhile = () => personPushes({ [workflow]: 'v2\n', a: 'theirs\n' });
  const turns = [{ run: 'echo ours > a', meanwhile }, { run: 'echo BUG > a' }, { run: 'echo both > a' }];
  const { report } = await rig.step(turns, { commands: { verify: '! grep BUG a' } });
  expect([report.outcome, await pushed('a')]).toEqual(['Succeeded', 'both\n']);
});

test('a base that moved in other files is not merged in', async () => {
  const { rig, personPushes, pushed } = await onGitHub();
  await rig.step([{ run: 'touch b', meanwhile: () => personPushes({ a: 'two\n' }) }]);
  expect(await pushed('a')).toBe('one\n');
});

test.for([`echo mine > ${workflow}`, `rm ${workflow}`])(
  'the refusal of a workflow that the agent changed stands: %s',
  async (run) => {
    const { rig, control } = await onGitHub();
    const { report } = await rig.step([{ run }]);
    expect(report.cause).toBe('PushRefused');
    expect(report.message).toContain(`The branch changes ${workflow}`);
    expect(await control.branches({ repo })).not.toHaveProperty('work');
  },
);

test('it is pushed only once more, and nobody is told to make a change that the agent did not', async () => {
  const rig = createRig();
  const refuse = 'echo >> tries; echo refusing to allow an OAuth App to create or update workflow; exit 1';
  mkdirSync(join(rig.root, 'remote/hooks'));
  writeFileSync(join(rig.root, 'remote/hooks/update'), `#!/bin/sh\n${refuse}\n`, { mode: 0o755 });
  const { report } = await rig.step([{ run: 'touch b' }]);
  expect([report.cause, rig.remote('wc -l < tries')]).toEqual(['PushRefused', '2']);
  expect(report.message).toContain('The agent changed no workflow');
});
