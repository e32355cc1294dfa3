import { afterEach, describe, expect, test, vi } from 'vitest';
import { useGitHub } from '../../../dev/stand-ins/contracts/github-driver.ts';

const fresh = useGitHub();
afterEach(() => vi.useRealTimers());

const ci = '.github/workflows/ci.yml';
const common = { contents: 'write', statuses: 'write' } as const;
const tokens = {
  classic: { ...common, checks: 'read', actions: 'write' },
  'fine-grained': { ...common, actions: 'write' },
  actionless: { ...common, checks: 'read' },
  reading: { ...common, checks: 'read', actions: 'read' },
} as const;

async function start(kind: keyof typeof tokens) {
  const { control, repo, connect } = await fresh();
  const { forge } = connect({ token: await control.createToken({ login: 'robot', permissions: tokens[kind] }) });
  const ref = await control.push({ repo, as: 'writer', branch: 'trunk', files: { [ci]: 'on: push' } });
  return {
    ...{ forge, control, repo, ref },
    job: (name, state, more = {}) => control.setCheck({ repo, ref, name, state, ...more }),
    run: (fields) => control.setWorkflowRun({ repo, ref, ...fields }),
    states: async () => (await forge.checks(ref)).map(({ name, state }) => `${name} ${state}`).toSorted(),
  };
}

describe.each(['classic', 'fine-grained'] as const)('with a %s token', (kind) => {
  test('a run with no jobs is not green', async () => {
    const { forge, ref, run, states } = await start(kind);
    for (const [state, seen] of [
      ['queued', 'pending'],
      ['action_required', 'inconclusive'],
      ['cancelled', 'inconclusive'],
      ['success', 'skipped'],
      ['failure', 'failed'],
      ['startup_failure', 'failed'],
    ]) {
      await run({ state });
      expect(await states()).toEqual([`${ci} ${seen}`]);
    }
    const [check] = await forge.checks(ref);
    expect([check.attempt, await forge.checkLog(check)]).toEqual([undefined, expect.stringContaining('not valid')]);
  });

  test('a run is pending between a job and those that need it', async () => {
    const { job, run, states } = await start(kind);
    await job('build', 'success');
    await run({ state: 'in_progress' });
    expect(await states()).toEqual([`${ci} pending`, 'build passed']);
    await job('test', 'in_progress');
    expect(await states()).toEqual(['build passed', 'test pending']);
  });

  test("a newer run replaces a failure, but not another workflow's or another event's", async () => {
    const { forge, ref, job, run, states } = await start(kind);
    await job('pr-title', 'failure');
    await run({ suite: 2, workflow: ci });
    expect(await states()).toEqual([`${ci} pending`]);
    await job('pr-title', 'success', { suite: 2 });
    expect(await states()).toEqual(['pr-title passed']);

    await run({ suite: 1, workflow: '.github/workflows/other.yml' });
    expect(await states()).toEqual(['pr-title failed', 'pr-title passed']);
    await run({ suite: 1, workflow: ci, event: 'workflow_dispatch' });
    expect(await forge.checks(ref)).toMatchObject([
      { state: 'passed', workflow: ci },
      { state: 'failed', workflow: ci, occasional: true },
    ]);
  });

  test('a newer run that skips a job leaves its success or its progress, and ends its failure', async () => {
    const { job, run, states } = await start(kind);
    const before = { test: 'success', e2e: 'in_progress', changelog: 'failure' };
    await run({});
    await run({ suite: 2, workflow: ci });
    for (const [name, state] of Object.entries(before)) {
      await job(name, state);
      await job(name, 'skipped', { suite: 2 });
    }
    expect(await states()).toEqual(['changelog skipped', 'e2e pending', 'test passed']);
  });

  test('failed jobs have their logs, and are run again once for each attempt', async () => {
    const { forge, control, repo, ref, job, states } = await start(kind);
    await job('flaky', 'failure', { onRerun: 'success' });
    await job('broken', 'failure', { log: 'The log' });
    const failed = async () => (await forge.checks(ref)).find(({ name }) => name === 'broken');
    const first = await failed();
    expect(await forge.checkLog(first)).toBe('The log');

    await forge.rerun(first.attempt);
    await expect.poll(states, { timeout: 60_000 }).toEqual(['broken failed', 'flaky passed']);
    await forge.rerun(first.attempt);
    expect(await control.checkRuns({ repo })).toHaveLength(4);
    expect([undefined, first.attempt]).not.toContain((await failed()).attempt);
  });
});

test("a fine-grained token sees statuses and not other Apps' check runs, says so, and spends no quota on the 403", async () => {
  const { forge, control, repo, ref, job, states } = await start('fine-grained');
  await job('test', 'failure');
  await job('scan', 'success', { appId: 8 });
  await control.setStatus({ repo, ref, context: 'preview', state: 'success' });
  expect(await states()).toEqual(['preview passed', 'test failed']);
  const spent = await control.quotaUsed({ login: 'robot' });
  await states();
  expect(await control.quotaUsed({ login: 'robot' })).toEqual(spent);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 5 * 60_000 });
  await states();
  expect(await control.quotaUsed({ login: 'robot' })).toEqual({ ...spent, core: spent.core + 1 });

  expect((await forge.branchRules('trunk')).blindSpot).toContain('other Apps');
  const { checksUnreadable, checksPartlyHidden } = await forge.outlook('trunk');
  expect([checksUnreadable, checksPartlyHidden]).toEqual([undefined, expect.stringContaining('other Apps')]);
  expect(await forge.checkLog((await forge.checks(ref))[0])).toContain('could not be read');
});

test('a token without Actions goes by check runs alone, and says so', async () => {
  const { forge, ref, job } = await start('actionless');
  await job('test', 'failure');
  expect((await forge.checks(ref)).map(({ state, attempt }) => [state, attempt])).toEqual([['failed', undefined]]);
  expect((await forge.outlook('trunk')).checksPartlyHidden).toContain('cannot read Actions');
});

test('of two requests for one re-run, the one that GitHub turns down is no error', async () => {
  const { forge, control, repo, ref, job } = await start('classic');
  await job('test', 'failure', { onRerun: 'in_progress' });
  const [{ attempt }] = await forge.checks(ref);
  await Promise.all([forge.rerun(attempt), forge.rerun(attempt)]);
  expect(await control.checkRuns({ repo })).toHaveLength(2);
});

test('a token that only reads Actions is refused a re-run', async () => {
  const { forge, ref, job } = await start('reading');
  await job('test', 'failure');
  await expect(forge.rerun((await forge.checks(ref))[0].attempt)).rejects.toThrow('actions=write');
});

test.for([403, 502])('a %i that is not about a permission hides nothing', async (status) => {
  const { control, run, states } = await start('classic');
  await run({ state: 'startup_failure' });
  await control.addFault({ effect: 'status', path: '/actions/runs', status, message: 'Not from this address' });
  await expect(states()).rejects.toThrow(String(status));
  expect(await states()).toEqual([`${ci} failed`]);
});
