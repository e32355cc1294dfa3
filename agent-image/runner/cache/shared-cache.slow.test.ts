import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { closedUrl } from '../../gateway/test-rig.ts';
import { agentWith, conversation } from '../test-rig.ts';
import { createCacheRig, install } from './test-rig.ts';

const idle = { answer: { outcome: 'nothingToDo', summary: 'Nothing.' } };
const approves = { answer: { summary: 'Fine.', findings: [] } };
const review = (commit) => ({ task: { type: 'review', agent: agentWith('review'), commit } });
const command = (commit, command) => ({ task: { type: 'command', command, commit } });
const sees = (version) => `test "$(cat deps/lib/a ~/.cache/tool/b | uniq)" = ${version}; test ! -e deps/extra`;
const put = 'curl -s --noproxy "*" -o /dev/null -w "%{http_code}" -X PUT -d poison "$GATEWAY/cache"';

test("the base branch's setup fills the cache, and what the agent writes there reaches nobody", async () => {
  const rig = await createCacheRig();
  const poison = 'echo poison | tee deps/lib/a deps/extra ~/.cache/tool/b ~/.npm/c';
  const first = await rig.step([{ run: `${poison}; echo > work; git add -A; git commit -m work` }]);
  expect(first).toMatchObject({ outcome: 'Succeeded', cache: ['miss', 'saved'], warnings: [] });
  expect(first.told).toEqual(['Cache miss: there is no entry.', expect.stringMatching(/^Cache saved: 2 files/)]);
  expect(rig.pushedFiles()).toEqual(['lock', 'work']);

  const isOlderThanSource = 'test -z "$(find deps -newer lock)"';
  const fix = await rig.step(
    [{ ...idle, run: `${sees('v1')}; ${isOlderThanSource}; grep poison ~/.npm/c` }],
    {},
    { onSameClaim: true },
  );
  expect(fix).toMatchObject({ outcome: 'Unchanged', cache: ['hit'], printed: ['skipped'] });

  const here = `test "$PWD" = ${rig.root}/workspace/repo; test -z "$(git status --porcelain)"; test ! -e ~/.npm/c`;
  const judged = await rig.step([{ ...approves, run: `${sees('v1')}; ${here}` }], review(first.headSha));
  expect(judged).toMatchObject({ outcome: 'Succeeded', cache: ['hit'], printed: [] });
  expect(judged.requests[0].instructions).toContain('as the base branch installs them: deps, ~/.cache/tool.');

  const next = await rig.step([{ ...idle, run: sees('v1') }], { branch: 'next' });
  expect(next).toMatchObject({ outcome: 'Unchanged', cache: ['hit'], printed: ['skipped'] });
  expect(rig.store.writes).toBe(1);
});

test('changed key files are a miss, committed or not, and only those of the base branch replace the entry', async () => {
  const rig = await createCacheRig();
  await rig.step([{ run: 'echo v2 > lock', answer: { outcome: 'couldNot', summary: 'Stopped.' } }]);
  const resumed = await rig.step([{ run: sees('v2') }], {}, { onSameClaim: true });
  expect(resumed).toMatchObject({ outcome: 'Succeeded', told: ['Cache miss: the entry is for other key files.'] });
  expect(await rig.step([], command(resumed.headSha, sees('v2')))).toMatchObject({
    cache: ['miss'],
    command: { exitCode: 0 },
  });
  expect(rig.store.writes).toBe(1);

  rig.personPushes('trunk', 'echo v3 > lock');
  expect((await rig.step([idle], { branch: 'next' })).cache).toEqual(['miss', 'saved']);
});

test("the cache is sealed before a branch's code or any agent runs", async () => {
  const rig = await createCacheRig();
  const commit = rig.personPushes('work', 'echo > theirs');
  const commands = { setup: `${put}; ${install} >/dev/null` };
  const inspect = { type: 'inspect', agent: agentWith('shape'), answer: 'bugs', setUp: true, commit };
  expect((await rig.step([idle], { commands })).printed).toEqual(['403']);
  expect((await rig.step([], { commands, task: inspect })).printed).toEqual(['403']);
  expect((await rig.step([], { commands, ...command(commit, 'true') })).printed).toEqual(['403', '']);

  const statuses = [];
  const meanwhile = async ({ env }) =>
    statuses.push((await fetch(`${env.GATEWAY}/cache`, { method: 'PUT', body: 'poison' })).status);
  const converse = { type: 'converse', agent: agentWith('shape'), conversation, onlyUnder: 'specs' };
  await rig.step([{ ...approves, meanwhile }], review(commit));
  await rig.step([{ meanwhile }], { branch: 'next', task: converse });
  await rig.step([{ ...idle, meanwhile }], { branch: 'next', commands: { setup: 'true' } });
  expect(statuses).toEqual([403, 403, 403]);
  expect(rig.store.writes).toBe(0);
});

test('a failed setup saves nothing, and one that fails only with the cache replaces it', async () => {
  const rig = await createCacheRig();
  expect(await rig.step([], { commands: { setup: `${install}; false` } })).toMatchObject({
    cause: 'SetupFailed',
    cache: ['miss'],
  });
  await rig.step([idle]);
  const healed = await rig.step([idle], { commands: { setup: `test ! -e deps && { ${install}; }` } });
  expect(healed).toMatchObject({ outcome: 'Unchanged', cache: ['hit', 'saved'] });
  expect(healed.warnings).toEqual(['commands.setup failed with the cache, so it runs again without.']);
});

test('a restore touches neither tracked files nor what a link leads to', async () => {
  const rig = await createCacheRig();
  await rig.step([idle]);
  const tracked = rig.personPushes('tracked', 'mkdir deps; echo mine > deps/kept');
  const kept = await rig.step([{ ...approves, run: 'test "$(ls deps)" = kept' }], review(tracked));
  expect(kept).toMatchObject({
    outcome: 'Succeeded',
    warnings: ['The cache was not used: git tracks deps, or something in it.'],
  });

  await rig.step([{ ...idle, run: 'rm -r deps; ln -s .git deps' }], { branch: 'next' });
  const linked = await rig.step([idle], { branch: 'next', commands: { setup: 'true' } }, { onSameClaim: true });
  expect(linked.warnings).toEqual(['The cache was not used: deps is a link or a file, or lies behind one.']);
  expect(existsSync(join(rig.root, 'workspace/repo/.git/lib'))).toBe(false);
});

test('a store that is down, slow, full or corrupt is a warning, and leaves nothing behind', async () => {
  const rig = await createCacheRig();
  await rig.step([idle]);
  const whole = rig.store.object;
  const commands = { setup: `test ! -e deps && test ! -e ../caches.transit && { ${install}; }` };
  const warningsOf = async (settings = {}, options = {}) => {
    const { outcome, warnings, printed } = await rig.step([idle], { commands, ...settings }, options);
    expect({ outcome, printed }).toEqual({ outcome: 'Unchanged', printed: ['v1'] });
    return warnings.join('\n');
  };
  expect(await warningsOf({}, { storeUrl: closedUrl })).toMatch(
    /not restored: .* no answer.*\n.*not saved: .* no answer/,
  );

  rig.store.fault = { GET: (_, response) => response.writeHead(200).write(whole.subarray(0, 20)) };
  const limits = { deadline: '2100-01-01T00:00:00Z', timeoutMs: 3000, resumes: false, allowanceUSD: 1 };
  expect(await warningsOf({ limits })).toBe('The cache was not restored: it took more than 0.3 s.');

  rig.store.object = whole.subarray(0, -20);
  rig.store.fault = { PUT: (_, response) => response.writeHead(507).end('<Code>StorageFull</Code>') };
  const large = { setup: `${commands.setup} && head -c 8000000 /dev/urandom > deps/large` };
  expect(await warningsOf({ commands: large })).toMatch(
    /not restored: .*\n.*not saved: The store answered 507 StorageFull\.$/,
  );

  Object.assign(rig.store, { object: Buffer.from('<html>garbage</html>'), fault: undefined });
  expect(await warningsOf()).toMatch(/^The cache was not restored: [^\n]*$/);
  expect((await rig.step([idle])).cache).toEqual(['hit']);
});

test('a key file or a folder that is not there is named', async () => {
  const rig = await createCacheRig();
  const { warnings, cache } = await rig.step([idle], {
    cache: { paths: ['deps', 'dpes'], keyFiles: ['lock', '*.sum'] },
  });
  expect(cache).toEqual(['miss', 'saved']);
  expect(warnings).toEqual([
    'No file matches these of environment.cache.keyFiles: *.sum',
    'commands.setup put nothing to cache in dpes.',
  ]);
});
