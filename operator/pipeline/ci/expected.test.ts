import { describe, expect, test } from 'vitest';
import { auto, failCI, implementing, opened, passCI } from '../../../dev/simulation/scenes.ts';
import { World } from '../../../dev/simulation/world.ts';

const unreviewed = (ci = {}) => ({ repo: { ...auto, review: { agent: false }, ci } });

/** Somebody's commit, on which only a preview service reports. */
async function format(world) {
  world.forge.push();
  world.forge.report('passed', 'preview');
  await world.reconcile();
  await world.after('30s');
}

async function formattedAfterFailure(ci) {
  const world = await opened(unreviewed({ maxFixes: 0, ...ci }));
  await failCI(world);
  await format(world);
  return world;
}

describe('test fails, a formatting commit starts no workflow, and a preview reports on it', () => {
  test('waits for test, says why, stalls, and never passes by waiting', async () => {
    const world = await formattedAfterFailure();
    expect(world.state).toBe('Waiting/ChecksMissing');
    expect(world.status.message).toMatch(/^test ran on an earlier commit and not on 0000002\. .*retry.*ci\.ignore/);
    expect(world.forge.pull.body).toMatch(/test ran on an earlier commit.*`\/expedition retry`/);
    await world.after('3m');
    expect(world.state).toBe('Waiting/ChecksMissing (stalled)');
    await world.after('720h');
    for (let commit = 0; commit < 12; commit++) await format(world);
    expect([world.state, world.forge.merges]).toEqual(['Waiting/ChecksMissing', []]);
  });

  test.each([
    ['a run of the check', passCI],
    ['a retry', (world) => world.annotate('retry', '1')],
    [
      'ci.ignore',
      (world) => {
        world.repo.spec.ci.ignore = ['test'];
        return world.reconcile();
      },
    ],
  ])('%s ends the wait', async (_, remedy) => {
    const world = await formattedAfterFailure();
    await remedy(world);
    expect(world.forge.merges).toHaveLength(1);
  });

  test('a retry that was meant for something else accepts nothing', async () => {
    const world = await formattedAfterFailure();
    await world.edit({ cancel: true });
    await world.edit({ cancel: false });
    await world.annotate('retry', '1');
    expect(world.state).toBe('Waiting/ChecksMissing');
    world.forge.report('failed', 'preview');
    await world.reconcile();
    await world.annotate('retry', '2');
    world.forge.report('passed', 'preview');
    await world.reconcile();
    expect(world.state).toBe('Waiting/ChecksMissing');
  });

  test.each([
    [true, 'Waiting/NoChecks (stalled)'],
    [false, 'Waiting/ChecksMissing (stalled)'],
  ])('with no preview either, and ci.required %s: %s', async (required, state) => {
    const world = await opened(unreviewed({ required, maxFixes: 0 }));
    await failCI(world);
    world.forge.push();
    await world.reconcile();
    await world.after('2m');
    expect(world.state).toBe('Waiting/ChecksPending');
    await world.after('1m');
    expect([world.state, world.status.message]).toEqual([state, expect.stringMatching(/^test ran on/)]);
  });
});

describe('what ran earlier is read from the forge', () => {
  test('when the operator never saw that head', async () => {
    const world = await implementing(unreviewed());
    world.endStep();
    world.forge.report('failed');
    await format(world);
    expect(world.state).toBe('Waiting/ChecksMissing');
  });

  test('when the pull request is adopted later', async () => {
    const world = new World({ ...unreviewed(), expedition: { pullRequest: 7 } });
    world.forge.report('failed', 'test', world.forge.push().to);
    world.forge.push();
    world.forge.open();
    await format(world);
    expect(world.state).toBe('Waiting/ChecksMissing');
  });

  test('when the check reported while a step ran', async () => {
    const world = await opened(unreviewed());
    await failCI(world);
    world.forge.report('pending', 'e2e');
    await world.finish();
    await passCI(world);
    expect(world.status.message).toMatch(/^e2e ran on/);
  });

  test('when a forced push has dropped that head', async () => {
    const world = await opened(unreviewed());
    world.forge.report('failed');
    world.forge.push(true);
    await format(world);
    expect(world.state).toBe('Waiting/ChecksMissing');
  });

  test('and an error is not taken for nothing', async () => {
    const world = await opened(unreviewed());
    world.forge.failing.set('objects', 'Unavailable');
    await format(world);
    expect([world.state, world.forge.merges]).toEqual(['Waiting/ForgeUnavailable', []]);
  });

  test("and the agent's own pushes need no listing of commits", async () => {
    const world = await implementing(unreviewed());
    world.forge.failing.set('objects', 'Unavailable');
    await world.finish();
    await failCI(world);
    await world.finish();
    await passCI(world);
    expect(world.forge.merges).toHaveLength(1);
  });
});

const ci = { workflow: 'ci.yml' };
const docs = { workflow: 'docs.yml' };
const on = (event) => [`CI / test (${event})`, { job: 'CI / test' }];

test.each([
  ['our own status', ['passed', 'expedition/review'], [], true],
  ['a skipped check', ['skipped', 'deploy'], [], true],
  ['a run that a person started', ['passed', 'deploy', { occasional: true }], [], true],
  ['a failed run that a person started', ['failed', 'deploy', { occasional: true }], [], false],
  ['a check for new pull requests only', ['passed', 'label'], [], false],
  ['another event', ['failed', ...on('pull_request')], ['passed', ...on('push')], true],
  ['the commit in the name', ['failed', 'deploy 0000001'], ['passed', 'deploy 0000002'], true],
  ['a build number in the name', ['failed', 'Build #8'], ['passed', 'Build #9'], true],
  ['another entry of a matrix', ['passed', 'node 22'], ['passed', 'node 24'], false],
  ['a workflow that chose other jobs', ['passed', 'test (a)', ci], ['passed', 'test (b)', ci], true],
  ['a workflow that left out the failed job', ['failed', 'test (a)', ci], ['passed', 'test (b)', ci], false],
  ['a job that passed and is skipped', ['passed', 'test'], ['skipped', 'test'], true],
  ['a job that failed and is skipped', ['failed', 'test'], ['skipped', 'test'], false],
  ["another workflow's job of that name", ['passed', 'build', ci], ['passed', 'build', docs], false],
  ['a workflow that did not start, and now does', ['failed', 'ci.yml', ci], ['passed', 'test', ci], true],
])('%s: %j, then %j. It merges: %s', async (_, [state, name, more], [newState, newName, newMore], merges) => {
  const world = await opened(unreviewed());
  world.forge.report(state, name, undefined, more);
  world.forge.push();
  world.forge.report('passed', 'preview');
  if (newState) world.forge.report(newState, newName, undefined, newMore);
  await world.reconcile();
  await world.after('30s');
  expect(world.state).toBe(merges ? 'Succeeded/Merged' : 'Waiting/ChecksMissing');
});

test('a matrix of 300 jobs does not crowd out another workflow', async () => {
  const world = await opened(unreviewed());
  for (let part = 0; part < 300; part++) world.forge.report('passed', `test ${part}`, undefined, ci);
  world.forge.report('passed', 'links', undefined, docs);
  world.forge.report('passed', 'test 0', world.forge.push().to, ci);
  await world.reconcile();
  expect(world.status.message).toMatch(/^links ran on/);
});

describe('skipped checks', () => {
  test.each([
    [true, [], 'NoChecks'],
    [true, [{ name: 'test' }], 'NoChecks'],
    [false, [], 'NotRequired'],
  ])('alone are no CI, with ci.required %s and the rules %j: %s', async (required, requiredChecks, reason) => {
    const world = await opened({ repo: { ci: { required } } });
    world.forge.rules = { requiredChecks };
    world.forge.report('skipped');
    await world.after('3m');
    expect(world.condition('CIPassed')).toMatchObject({ reason, message: expect.stringContaining('Skipped: test.') });
  });

  test("satisfy the branch's rule", async () => {
    const world = await opened();
    world.forge.rules = { requiredChecks: [{ name: 'e2e' }] };
    world.forge.report('skipped', 'e2e');
    await passCI(world);
    expect(world.condition('CIPassed').message).toBe('1 check passed on 0000001. Skipped: e2e.');
  });
});

test('no step is paid for while the credential can read no checks at all', async () => {
  const world = new World();
  const obstacle = { kind: 'ChecksUnreadable', message: 'Checks cannot be read.', remedy: 'Grant Actions.' };
  world.repo.status.internal = { obstacles: [obstacle] };
  await world.reconcile();
  expect([world.state, world.kinds]).toEqual(['Waiting/ForgeRefused (stalled)', []]);
  expect(world.status.message).toBe('Checks cannot be read. Grant Actions.');
  obstacle.kind = 'ChecksPartlyHidden';
  await world.reconcile();
  expect(world.kinds).toEqual(['Implement']);
});

test('a required check that the credential cannot see does not pass, and the status says why', async () => {
  const world = await opened();
  world.forge.rules = { requiredChecks: [{ name: 'scan' }], blindSpot: 'The token cannot read check runs.' };
  await passCI(world);
  expect(world.status.message).toBe('Waiting for the required scan on 0000001. The token cannot read check runs.');
});

test('a check is expected that ran on a commit which came and went during a step', async () => {
  const world = await opened(unreviewed());
  await failCI(world);
  world.forge.push();
  world.forge.report('failed', 'e2e');
  await world.finish();
  await passCI(world);
  expect([world.state, world.status.message]).toEqual(['Waiting/ChecksMissing', expect.stringMatching(/^e2e ran/)]);
});
