import { expect, test } from 'vitest';
import { createSandbox } from './harness.ts';

test.concurrent('the base is merged in by the agent when it conflicts, and by the forge once it is approved', async () => {
  const { apply, until, finished, kubectl, github, model, repo } = await createSandbox({
    repository: { files: { 'list.txt': 'first\n' }, rules: [{ upToDate: true, requiredChecks: [{ name: 'test' }] }] },
    watchedRepo: { review: { agent: false }, merge: { policy: 'Approval', method: 'Merge' } },
  });
  const awaitsApprovalAfter = (steps: number) =>
    until(
      'listing',
      ({ status }) =>
        status.stage === 'Approval' &&
        status.steps.length === steps &&
        status.pullRequest.headSha === status.steps.at(-1).pushedSha,
    );
  await apply('listing', { prompt: '[[run: echo ours >> list.txt]]' });
  const { branch } = (await awaitsApprovalAfter(1)).status;

  const byPerson = await github.push({ repo, as: 'acme', branch, files: { 'note.txt': 'by a person\n' } });
  await github.push({ repo, as: 'acme', branch: 'main', files: { 'list.txt': 'first\ntheirs\n' } });
  const [, byAgent] = (await awaitsApprovalAfter(2)).status.steps;
  expect(byAgent).toMatchObject({ kind: 'Update', state: 'Succeeded' });
  expect((await model.requests()).at(-1)).toMatchObject({
    skill: 'resolve-conflicts',
    prompt: expect.stringContaining('- list.txt'),
  });

  const unrelated = await github.push({ repo, as: 'acme', branch: 'main', files: { 'other.txt': 'unrelated\n' } });
  await kubectl(['annotate', 'expeditions', 'listing', `expedition.dev/approve=${byAgent.pushedSha}`]);
  const { phase, steps, pullRequest } = (await finished('listing')).status;
  expect([phase, steps.length]).toEqual(['Succeeded', 2]);
  expect(pullRequest.headSha).not.toBe(byAgent.pushedSha);
  expect(await github.file({ repo, path: 'list.txt' })).toBe('first\nours\ntheirs\n');
  const history = JSON.stringify(await github.commits({ repo }));
  for (const sha of [unrelated, byPerson, byAgent.pushedSha]) expect(history).toContain(sha);
});

test.concurrent("a finding of commands.review is fixed in the implementer's conversation and answered", async () => {
  const { apply, finished, github, model, repo } = await createSandbox({
    watchedRepo: {
      review: { agent: false },
      commands: {
        setup: 'echo TODO > /tmp/banned',
        review: 'if grep -qf /tmp/banned work.txt; then echo "[P1] work.txt:1 is unfinished"; exit 1; fi',
      },
    },
  });
  // A fix is not given the task again, so the model can know the second marker only from the conversation.
  await apply('linted', { prompt: '[[run: echo TODO > work.txt]]\n[[on address-review run: echo done > work.txt]]' });

  const { status } = await finished('linted');
  expect(status.phase, status.message).toBe('Succeeded');
  expect(status.steps).toMatchObject([
    { kind: 'Implement' },
    { kind: 'ReviewCommand', findings: 1 },
    { kind: 'FixReview' },
    { kind: 'ReviewCommand', findings: 0 },
  ]);
  const { prompt } = (await model.requests()).at(-1);
  expect(prompt).toContain('work.txt:1 is unfinished');
  expect(prompt).not.toContain('echo done');
  expect(await github.file({ repo, path: 'work.txt' })).toBe('done\n');

  const { comments } = await github.pullRequest({ repo, number: status.pullRequest.number });
  const fix = status.steps[2].pushedSha.slice(0, 7);
  expect(comments.filter(({ body }) => /fixed/i.test(body) && body.includes(fix))).toHaveLength(1);
});
