import { describe, expect, test } from 'vitest';
import { baseSha } from '../../../dev/simulation/memory-forge.ts';
import { evicted, failed, unchanged } from '../../../dev/simulation/results.ts';
import { failCI, opened, passCI } from '../../../dev/simulation/scenes.ts';

describe('unknown is never green', () => {
  test('the PR is 2 s old and no check has reported: waiting, then a stall that clears', async () => {
    const world = await opened();
    await world.after('2s');
    expect(world.state).toBe('Waiting/ChecksPending');
    await world.after('3m');
    expect(world.state).toBe('Waiting/NoChecks (stalled)');
    expect(world.status.message).toContain('ci.required: false');
    await passCI(world);
    expect(world.state).toBe('Running/StepRunning');
  });

  test.each(['checks', 'branchRules'])('the %s API answers 502: waiting, not "no checks"', async (call) => {
    const world = await opened({ repo: { ci: { required: false } } });
    world.forge.failing.set(call, 'Unavailable');
    await world.after('5m');
    expect(world.state).toBe('Waiting/ForgeUnavailable');
    world.forge.failing.clear();
    await world.reconcile();
    expect(world.condition('CIPassed')).toMatchObject({ status: 'True', reason: 'NotRequired' });
  });

  test('a quick check does not speak for slower ones', async () => {
    const world = await opened();
    world.forge.report('passed', 'lint');
    await world.after('29s');
    expect([world.state, world.wakeAt]).toEqual(['Waiting/ChecksPending', world.now + 1000]);
  });

  test.each([
    ['pending', {}, [], 'ChecksPending'],
    ['inconclusive', {}, [], 'ChecksInconclusive'],
    ['failed', { required: false }, [], 'StepRunning'],
    ['failed', { ignore: ['e2e'] }, [], 'ChecksPassed'],
    ['failed', { ignore: ['e2e'] }, ['e2e'], 'StepRunning'],
    ['passed', {}, ['audit'], 'ChecksPending'],
    ['passed', {}, ['expedition/review'], 'ChecksPassed'],
  ])('a second check is %s, with ci %o and %j required: %s', async (state, ci, required, reason) => {
    const world = await opened({ repo: { ci } });
    world.forge.rules.requiredChecks = required.map((name) => ({ name }));
    world.forge.report(state, 'e2e');
    await passCI(world);
    expect(world.condition('CIPassed').reason).toBe(reason);
  });
});

describe('red CI', () => {
  test('CI turns red while the operator is down: one fix step after it comes back', async () => {
    const world = await opened();
    world.forge.report('failed');
    for (const _ of [1, 2, 3]) {
      world.restart();
      await world.after('1m');
    }
    expect(world.kinds).toEqual(['Implement', 'FixCI']);
  });

  test('gets maxFixes fixes, then a person, whose push clears the stall', async () => {
    const world = await opened();
    for (const _ of [1, 2, 3]) {
      await failCI(world);
      await world.finish();
    }
    await failCI(world);
    expect(world.state).toBe('Waiting/FixesExhausted (stalled)');
    world.forge.push();
    await world.reconcile();
    expect(world.state).toBe('Waiting/ChecksPending');
  });

  test.each([
    [unchanged, 'Waiting/FixMadeNoChange (stalled)'],
    [failed('AgentGaveUp'), 'Waiting/AgentGaveUp (stalled)'],
  ])('a fix that pushes nothing is not paid for twice (%#)', async (result, state) => {
    const world = await opened();
    await failCI(world);
    await world.finish(result);
    await world.after('1h');
    expect([world.state, world.kinds]).toEqual([state, ['Implement', 'FixCI']]);
  });

  test('an evicted fix is finished, even if it had pushed, and does not count twice', async () => {
    const world = await opened({ repo: { ci: { maxFixes: 1 } } });
    await failCI(world);
    await world.finish({ ...evicted, push: 'commit' });
    await world.after('10s');
    expect(world.running.step).toMatchObject({ kind: 'FixCI', attempt: 2 });
  });

  test('a forge that still shows the old head causes no second fix', async () => {
    const world = await opened();
    await failCI(world);
    world.forge.lagging = true;
    await world.finish();
    expect(world.state).toBe('Waiting/HeadNotUpdated');
  });

  test('a check that is red on the base is waited out, and the mended base is merged in', async () => {
    const world = await opened();
    world.forge.report('failed', 'test', baseSha);
    await failCI(world);
    expect(world.state).toBe('Waiting/BaseBranchRed');
    world.forge.report('pending', 'test', baseSha);
    await world.reconcile();
    expect(world.state).toBe('Waiting/BaseBranchRed');
    world.forge.report('passed', 'test', baseSha);
    await world.reconcile();
    expect(world.kinds).toEqual(['Implement', 'Update']);
  });

  test.each([
    ['CI / test', 'Waiting/BaseBranchRed', ['Implement']],
    ['CI / lint', expect.anything(), ['Implement', 'FixCI']],
  ])('a job is known on the base by its name without the event: %s', async (job, state, kinds) => {
    const world = await opened();
    const red = (job, event) => [{ id: event, name: `${job} (${event})`, job, state: 'failed' }];
    world.forge.checks.set(baseSha, red(job, 'push'));
    world.forge.checks.set(world.status.pullRequest.headSha, red('CI / test', 'pull_request'));
    await world.reconcile();
    expect([world.state, world.kinds]).toEqual([state, kinds]);
  });
});

describe('conflicts', () => {
  test('a conflicted pull request gets the base merged in, then CI again', async () => {
    const world = await opened();
    world.forge.edit({ mergeability: 'conflicted' });
    await passCI(world);
    await world.finish();
    expect([world.state, world.kinds]).toEqual(['Waiting/ChecksPending', ['Implement', 'Update']]);
  });

  test('a base that never stops conflicting is merged in ten times', async () => {
    const world = await opened();
    for (let update = 0; update <= 10; update++) {
      world.forge.edit({ mergeability: 'conflicted' });
      await world.reconcile();
      if (update < 10) await world.finish();
    }
    expect(world.state).toBe('Waiting/TooManyUpdates (stalled)');
  });
});
