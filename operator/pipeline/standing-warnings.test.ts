import { expect, test } from 'vitest';
import { missingWarnings } from '../../agent-image/runner/git/submodules/wording.ts';
import { implementing } from '../../dev/simulation/scenes.ts';

const notAllowed = (...names) =>
  missingWarnings(names.map((name) => ({ path: name, why: { kind: 'notAllowed', name } })));
const [kept, mended, many] = [
  ...notAllowed('acme/kept', 'acme/mended'),
  ...notAllowed('other/a', 'other/b', 'other/c', 'other/d'),
];
const past = 'The agent left changes in a git stash, which is not pushed.';

test('a warning about the environment goes once a later step has got past its set-up without it', async () => {
  const world = await implementing();
  await world.finish({ report: { outcome: 'Failed', cause: 'CloneFailed', warnings: [kept, mended, many, past] } });
  await world.after('1m');
  await world.finish({ report: { outcome: 'Failed', cause: 'CloneFailed', turns: 0 } });
  expect(world.status.warnings).toEqual([kept, mended, many, past]);

  await world.after('1m');
  await world.finish({ report: { outcome: 'Failed', cause: 'PushFailed', warnings: [kept] } });
  expect(world.status.warnings).toEqual([kept, past]);

  await world.after('1m');
  await world.finish({ report: { turns: 0 } });
  expect(world.status.warnings).toEqual([past]);
});
