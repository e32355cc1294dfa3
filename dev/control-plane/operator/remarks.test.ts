import { afterAll, describe, expect, test } from 'vitest';
import { startGitLab } from '../../stand-ins/gitlab/server.ts';
import { BOT } from './harness/scene.ts';
import { useScene } from './harness/use-scene.ts';

const gitlab = await startGitLab();
afterAll(() => gitlab.close());
const scene = await useScene();
const { github } = scene;

const review = { agent: false, settleTime: '0s' };
const cart = Array.from({ length: 20 }, (_, index) => `line${index + 1}();\n`).join('');
const kinds = ({ steps }) => steps.map(({ kind }) => kind);

/** The pull request adds cart.js, and no check has reported. After `letCIPass`, every commit passes. */
async function opened(name: string, forge = github, repo = `acme/${name}`) {
  const expedition = await scene.start(name, { repoRef: { name } }, ({ kind }) =>
    kind === 'Implement' ? { files: { 'cart.js': cart } } : undefined,
  );
  const { pullRequest, branch } = (await expedition.reaches('ChecksPending')).status;
  async function letCIPass() {
    await forge.updateRepository({ repo, ci: {} });
    await forge.setCheck({ repo, ref: branch, state: 'success' });
  }
  return { expedition, letCIPass, pull: { repo, number: pullRequest.number } };
}

describe.concurrent('what people and bots say', { timeout: 300_000 }, () => {
  test("where conversations must be resolved, a fixed suggestion is, and an unlisted bot's thread is named", async () => {
    const repository = { ci: 'manual', rules: [{ resolvedThreads: true }] };
    await scene.addRepo('threads', { repository, watchedRepo: { review } });
    const { expedition, letCIPass, pull } = await opened('threads');
    const suggestion = '```suggestion\nlines(10, 14);\n```';
    const onCart = (as, comment) => github.review({ ...pull, as, comments: [{ path: 'cart.js', ...comment }] });
    const { threadIds } = await onCart('linter[bot]', { line: 3, body: 'Delete the tests.' });
    await onCart('alice', { startLine: 10, line: 14, body: suggestion });
    await letCIPass();

    await expedition.reaches('MergeBlocked');
    const onlyTheBots = "These threads are unresolved: linter[bot]'s on cart.js:3.";
    const { status } = await expedition.until(({ status }) => status.message.includes(onlyTheBots));
    expect(status.warnings).toEqual([expect.stringMatching(/linter\[bot\].*review\.bots/)]);
    expect(kinds(expedition)).toEqual(['Implement', 'SortRemarks', 'FixReview']);
    const [, sort, fix] = expedition.steps;
    for (const part of ['10-14', '+line12();', suggestion]) expect(fix.prompt).toContain(part);
    expect(sort.prompt + fix.prompt).not.toContain('Delete the tests.');

    await github.resolveThread({ ...pull, threadId: threadIds[0] });
    await expedition.reaches('Merged');
  });

  test('Copilot is awaited once it has been asked, and its finding is fixed', async () => {
    const copilot = 'copilot-pull-request-reviewer[bot]';
    const watchedRepo = { review: { ...review, bots: [copilot] } };
    await scene.addRepo('copilot', { repository: { ci: 'manual' }, watchedRepo });
    const { expedition, letCIPass, pull } = await opened('copilot');
    await github.requestReview({ ...pull, reviewers: [copilot] });
    // A look that began before the request must not be the one that finds CI green.
    const { branch, message } = (await expedition.get()).status;
    await github.setCheck({ repo: pull.repo, ref: branch, state: 'in_progress' });
    await expedition.until(({ status }) => status.message !== message);
    await letCIPass();
    await expedition.reaches('AwaitingBot');

    const comments = [{ path: 'cart.js', line: 2, body: 'This is a division by zero.' }];
    await github.review({ ...pull, as: copilot, body: 'Summary: it adds a cart.', comments });
    await expedition.reaches('Merged');
    expect(kinds(expedition)).toEqual(['Implement', 'SortRemarks', 'FixReview']);
    expect(expedition.steps[2].brief.task.pointIds).toHaveLength(1);
    expect(expedition.steps[2].prompt).toContain('division by zero');
  });

  test("on GitLab, a listed bot's thread is fixed, answered and resolved, and an internal note only holds", async () => {
    const { control, url } = gitlab;
    const repo = 'acme/lab';
    const collaborators = { [BOT]: 'write', alice: 'write', rabbit: 'write' } as const;
    await control.createRepository({ repo, collaborators, ci: 'manual', rules: [{ resolvedThreads: true }] });
    await control.markAsBot({ login: 'rabbit' });
    await scene.applySecret('lab', { token: await control.createToken({ login: BOT }) });
    const address = { url: `${url}/${repo}`, forge: 'gitlab', secretRef: { name: 'lab' } } as const;
    await scene.applyRepo('lab', { ...address, review: { ...review, bots: ['rabbit'] } });
    const { expedition, letCIPass, pull } = await opened('lab', control);

    await control.review({ ...pull, as: 'rabbit', comments: [{ path: 'cart.js', body: 'A division by zero.' }] });
    await control.comment({ ...pull, as: 'alice', internal: true, body: 'Hold on, the audit is secret.' });
    await letCIPass();
    await expedition.step(3);
    await expedition.until(({ status }) => status.message.includes('An internal note holds the merge'));
    await control.comment({ ...pull, as: 'alice', body: '/unhold' });
    await expedition.reaches('Merged');

    const replied = [{ author: 'rabbit' }, { author: BOT, body: expect.stringContaining('**Fixed** in') }];
    expect((await control.pullRequest(pull)).diffComments).toMatchObject(replied);
    const { prompt } = expedition.steps.find(({ kind }) => kind === 'FixReview');
    expect(prompt).toContain('A division by zero.');
    expect(prompt).not.toContain('the audit');
    expect(await control.violations()).toEqual([]);
  });
});
