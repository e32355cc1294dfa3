import { expect, test } from 'vitest';
import { useGitLab, withMergeRequest } from '../../../dev/stand-ins/contracts/gitlab-driver.ts';

const fresh = useGitLab();
const review = { name: 'expedition/review', description: '' };

async function start() {
  const fixture = await withMergeRequest(await fresh());
  const { forge, control, repo } = fixture;
  return {
    ...fixture,
    job: (name, state, rest = {}) => control.setCheck({ repo, ref: 'work', name, state, ...rest }),
    states: async (sha = fixture.sha) => (await forge.checks(sha)).map((it) => `${it.name} ${it.state}`).toSorted(),
    logs: async (sha = fixture.sha) =>
      Promise.all((await forge.checks(sha)).filter(({ state }) => state === 'failed').map(forge.checkLog)),
  };
}

test("the previous push's pipeline says nothing about the new head", async () => {
  const { control, first, sha, job, push, states } = await start();
  await job('test', 'success');
  const newer = await push('two\n');
  expect((await control.pullRequest(first)).headPipeline).toEqual({ sha, status: 'success' });
  expect(await states(newer)).toEqual([]);
});

test('a merged-results pipeline counts for the push that it merged, and for no later one', async () => {
  const { control, repo, first, sha, job, push, states, logs } = await start();
  await job('lint', 'success');
  await control.updateRepository({ repo, mergedResults: true });
  await job('test', 'failure', { log: 'Broken with trunk' });
  expect((await control.pullRequest(first)).headPipeline?.sha).not.toBe(sha);
  expect(await states()).toEqual(['lint passed', 'test failed']);
  expect(await logs()).toEqual(['Broken with trunk']);

  await job('test', 'success');
  expect(await states(await push('two\n'))).toEqual([]);
});

test('jobs that may fail, optional manual jobs and skipped jobs are neither red nor green', async () => {
  const { job, states } = await start();
  await job('audit', 'failure', { allowFailure: true });
  await job('preview', 'manual', { allowFailure: true });
  await job('cleanup', 'skipped');
  await job('test', 'cancelled');
  expect(await states()).toEqual(['cleanup skipped', 'test inconclusive']);
});

test('a blocking manual job, and the jobs behind it, are not waited for as if they ran', async () => {
  const { forge, sha, job, states } = await start();
  await job('build', 'in_progress');
  await job('gate', 'manual');
  await job('deploy', 'created');
  expect(await states()).toEqual(['build pending', 'deploy pending', 'gate inconclusive']);
  await job('build', 'success');
  await forge.setCommitStatus(sha, { ...review, state: 'pending' });
  expect(await states()).toEqual([
    'build passed',
    'deploy inconclusive',
    'expedition/review pending',
    'gate inconclusive',
  ]);
});

test("a child pipeline's failure is seen behind its green trigger", async () => {
  const { job, states, logs } = await start();
  await job('test', 'failure', { trigger: 'web', log: 'In the child' });
  expect(await states()).toEqual(['web passed', 'web/test failed']);
  expect(await logs()).toEqual(['In the child']);
});

test("a configuration error and another system's status fail, each with its reason", async () => {
  const { control, repo, states, logs } = await start();
  await control.breakPipeline({ repo, ref: 'work', error: 'jobs:test has no script' });
  await control.setStatus({ repo, ref: 'work', context: 'scan', state: 'failure', description: '2 findings' });
  expect(await states()).toEqual(['pipeline failed', 'scan failed']);
  expect((await logs()).toSorted()).toEqual(['2 findings', 'jobs:test has no script']);
});

test('a failed job is retried once, also in a child pipeline, and its result is another attempt', async () => {
  const { forge, control, repo, sha, job, states } = await start();
  await job('flaky', 'failure', { onRerun: 'success' });
  await job('broken', 'failure', { trigger: 'web' });
  await control.setStatus({ repo, ref: 'work', context: 'scan', state: 'failure' });
  const attempts = async () => (await forge.checks(sha)).flatMap(({ attempt }) => attempt ?? []);
  const first = await attempts();
  expect(first).toHaveLength(2);

  for (const attempt of [...first, ...first]) await forge.rerun(attempt);
  await expect
    .poll(() => states(), { timeout: 60_000 })
    .toEqual(['flaky passed', 'scan failed', 'web passed', 'web/broken failed']);
  const [again] = await attempts();
  expect(first).not.toContain(again);
  expect((await control.checkRuns({ repo })).filter(({ name }) => name === 'broken')).toHaveLength(2);

  await control.addFault({ effect: 'status', path: '/retry', status: 403 });
  await expect(forge.rerun(again)).rejects.toMatchObject({ kind: 'Forbidden' });
});

test('our status joins the pipeline without changing what CI said, and can be pending twice', async () => {
  const { forge, control, first, sha, job, states } = await start();
  await job('test', 'success');
  await forge.setCommitStatus(sha, { ...review, state: 'pending' });
  await forge.setCommitStatus(sha, { ...review, state: 'pending' });
  await forge.setCommitStatus(sha, { ...review, state: 'error' });
  expect((await control.pullRequest(first)).headPipeline?.status).toBe('failed');
  expect(await states()).toEqual(['expedition/review failed', 'test passed']);
});

test('our status never stands in for a required pipeline that is missing or red', async () => {
  const { forge, control, repo, first, sha, job, states } = await start();
  await control.updateRepository({ repo, mergedResults: true, rules: [{ requiredChecks: [{ name: 'test' }] }] });
  await forge.setCommitStatus(sha, { ...review, state: 'success' });
  expect(await control.pipelines({ repo })).toEqual([]);

  await job('test', 'failure');
  await forge.setCommitStatus(sha, { ...review, state: 'success' });
  expect(await states()).toEqual(['expedition/review passed', 'test failed']);
  await expect(control.mergePullRequest(first)).rejects.toThrow('405');
});

test.for([false, true])('scripted CI judges each push (merged results: %s)', async (mergedResults) => {
  const { control, repo, push, states } = await start();
  await control.updateRepository({ repo, mergedResults, ci: { failWhen: [{ matches: 'bug', log: 'Found it' }] } });
  const red = await push('bug\n');
  await expect.poll(() => states(red), { timeout: 60_000 }).toEqual(['test failed']);
  const green = await push('fine\n');
  await expect.poll(() => states(green), { timeout: 60_000 }).toEqual(['test passed']);
});
