import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRig } from '../test-rig.ts';

const downloads = '.npm/a .cache/a go/a .cargo/registry/a .m2/repository/a .gradle/caches/a .local/share/pnpm/a';
const settings = '.gitconfig .npmrc .cargo/config.toml .m2/settings.xml .gradle/init.gradle';

test("downloads last for an Expedition's steps, settings do not, and a judge gets neither", async () => {
  const rig = createRig();
  const inNewPod = async (setup, brief = {}) => {
    rig.pod.env = { HOME: mkdtempSync(join(rig.root, 'home-')) };
    const turn = { answer: { outcome: 'nothingToDo', summary: 'Nothing.' } };
    const { events } = await rig.step([turn], { commands: { setup: `cd; ${setup}` }, ...brief });
    return events.find(({ event }) => event === 'exit');
  };
  const list = `for file in ${downloads} ${settings}; do if [ -e $file ]; then printf '%s ' $file; fi; done`;
  expect(await inNewPod(`touch ${downloads} ${settings}`)).toMatchObject({ exitCode: 0 });
  expect((await inNewPod(list)).text.trim()).toBe(downloads);
  const task = { type: 'command', command: 'true', commit: rig.remote('git rev-parse trunk') };
  expect(await inNewPod(list, { task })).toMatchObject({ exitCode: 0, text: '' });
});

test('a volume in the home folder stays as it is, and a damaged cache is only a warning', async () => {
  const rig = createRig();
  rig.sh('.', 'mkdir -p .m2 workspace/caches; touch workspace/caches/go');
  const { report } = await rig.step([{ run: 'test -z "$(ls -A ~/.m2)"; test -L ~/.npm; echo > b' }]);
  expect(report).toMatchObject({ outcome: 'Succeeded', warnings: [expect.stringMatching(/^~\/go will not outlast/)] });
});
