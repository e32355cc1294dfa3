import { describe, expect, test } from 'vitest';
import { type ForgejoFixture, useForgejo } from '../../../dev/stand-ins/contracts/forgejo-driver.ts';
import { summarizeChecks } from '../../pipeline/checks.ts';

const SQUASH = { method: 'Squash', title: 'Add a', message: '' } as const;

async function withPullRequest(fixture: ForgejoFixture) {
  const { control, repo, forge } = fixture;
  const push = (branch: string, files: Record<string, string>) => control.push({ repo, branch, files });
  const sha = await push('work', { 'a.txt': 'a' });
  const number = await control.openPullRequest({ repo, as: 'robot', branch: 'work' });
  const mergeability = async (from = forge) => (await from.pullRequest(number))?.mergeability;
  const review = (as: string, state: 'APPROVED' | 'CHANGES_REQUESTED' | 'COMMENTED' | 'PENDING', body = '') =>
    control.review({ repo, number, as, state, body });
  const verdicts = async (from = forge) =>
    (await from.feedback(number)).verdicts.map(({ author, verdict }) => `${author} ${verdict}`);
  return { ...fixture, push, sha, number, mergeability, review, verdicts };
}

describe('Forgejo 11', () => {
  const fresh = useForgejo({ flavour: 'forgejo-11' });
  const start = async (robot?: 'write') => withPullRequest(await fresh(robot));

  test('says what it lacks, and gives a description and a link in place of a log', async () => {
    const { forge, control, repo, sha, url } = await start('write');
    await control.setCheck({ repo, ref: sha, state: 'failure', log: 'out of reach' });
    const logs = await Promise.all((await forge.checks(sha)).map((check) => forge.checkLog(check)));
    expect(logs).toEqual([`Failing after 1s\n${url}/${repo}/actions/runs/1/jobs/0`]);
    expect((await forge.repository()).limitations?.join()).toMatch(/intake\.trustedUsers.*job logs/);
  });

  test('does not take "not mergeable" for a conflict while the server may still be checking', async () => {
    const { forge, connect, control, repo, push, number, sha, mergeability } = await start();
    const patient = connect({ conflictAfterMs: 3_600_000 }).forge;
    await control.updateRepository({ repo, mergeCheckMs: 3_600_000 });
    const head = await push('work', { 'b.txt': 'b' });
    expect(await mergeability()).toBe('unknown');
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'HeadMoved' });

    await push('trunk', { 'c.txt': 'c' });
    expect(await mergeability(patient)).toBe('unknown');
    await expect(patient.merge(number, { ...SQUASH, sha: head })).rejects.toMatchObject({ kind: 'Unsettled' });
    await control.updateRepository({ repo, mergeCheckMs: 0 });
    expect(await mergeability(patient)).toBe('mergeable');
  });

  test('takes a draft for blocked, refuses to merge it, and opens none by accident', async () => {
    const { forge, control, repo, push, number, sha, mergeability } = await start();
    await push('trunk', { 'b.txt': 'b' });
    await control.updateIssue({ repo, number, draft: true });
    expect(await mergeability()).toBe('blocked');
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'Refused' });

    await push('other', { 'c.txt': 'c' });
    await forge.openPullRequest({ branch: 'other', baseBranch: 'trunk', title: `wip: ${'語'.repeat(300)}`, body: '' });
    expect(await forge.pullRequest(number + 1)).toMatchObject({ draft: false, title: `${'語'.repeat(254)}…` });
  });

  test('learns from a refused merge that the branch must be up to date', async () => {
    const { forge, control, repo, push, number, sha, mergeability } = await start('write');
    await control.updateRepository({ repo, rules: [{ upToDate: true }] });
    await push('trunk', { 'b.txt': 'b' });
    expect(await mergeability()).toBe('mergeable');
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'Refused' });
    expect(await mergeability()).toBe('behind');
  });

  test('waits for required checks that are patterns, and leaves no merge scheduled', async () => {
    const { forge, control, repo, number, sha, mergeability } = await start('write');
    await control.updateRepository({
      repo,
      rules: [{ requiredChecks: [{ name: 'ci / * (push)' }, { name: 'lint' }] }],
    });
    const missing = async () => summarizeChecks(await forge.checks(sha), await forge.branchRules('trunk')).missing;
    await control.setCheck({ repo, ref: sha, name: 'lint', state: 'success' });
    expect(await missing()).toEqual(['ci / * (push)']);
    expect(await mergeability()).toBe('blocked');
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'Refused' });

    await control.setCheck({ repo, ref: sha, name: 'ci / unit (push)', state: 'success' });
    expect(await missing()).toEqual([]);
    expect(await mergeability()).toBe('mergeable');
    expect(await control.merges({ repo })).toEqual([]);
  });

  test('does not take a merge that was only scheduled for a merge', async () => {
    const { forge, control, number, sha } = await start();
    await control.addFault({ effect: 'status', status: 201, method: 'POST', path: '/merge$' });
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toThrow();
    expect(await control.requests({ method: 'DELETE', path: '/merge$' })).toHaveLength(1);
  });

  test('reads the pull request again after an error, since the merge may have happened', async () => {
    const { forge, control, repo, number, sha } = await start();
    await control.addFault({ effect: 'dropReply', path: '/merge$' });
    expect(await forge.merge(number, { ...SQUASH, sha })).toBe('merged');
    expect(await forge.merge(number, { ...SQUASH, sha })).toBe('merged');
    expect(await control.merges({ repo })).toHaveLength(1);
  });

  test('merges neither past an open blocker nor once closed', async () => {
    const { forge, control, repo, number, sha } = await start();
    const blocker = await control.createIssue({ repo, title: 'First' });
    await control.addBlocker({ repo, number, blocker });
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'Refused' });
    await control.removeBlocker({ repo, number, blocker });
    await forge.closePullRequest(number);
    await expect(forge.merge(number, { ...SQUASH, sha })).rejects.toMatchObject({ kind: 'Refused' });
  });

  test('finds a pull request whose branch is gone, and reads the old ones only once', async () => {
    const { forge, control, repo, push, number } = await start();
    await control.mergePullRequest({ repo, number });
    await forge.deleteBranch('work');
    await push('other', { 'b.txt': 'b' });
    for (let n = 0; n < 55; n++) {
      await control.updateIssue({
        repo,
        number: await control.openPullRequest({ repo, branch: 'other' }),
        state: 'closed',
      });
    }
    expect(await forge.pullRequestsFrom('work')).toMatchObject([{ number, state: 'merged' }]);
    expect(await forge.pullRequestsFrom('work')).toHaveLength(1);
    expect(await control.requests({ path: `${repo.toUpperCase()}/pulls\\?.*page=2` })).toHaveLength(1);
  });

  test('does not take a history that shares nothing for a descendant', async () => {
    const { forge, control, repo, sha } = await start();
    const orphan = await control.push({ repo, branch: 'work', files: { x: 'x' }, from: null, force: true });
    expect(await forge.compare(sha, orphan)).toEqual({ descends: false, hasChanges: true });
    expect(await forge.compare(sha, 'trunk')).toEqual({ descends: false, hasChanges: false });
  });

  test('does not take a reader whom git lets begin a push for a writer', async () => {
    const { connect, control } = await fresh();
    const { forge } = connect({ token: await control.createToken({ login: 'reader' }) });
    expect(await forge.repository()).toMatchObject({ canPush: false });
  });

  test('says what is wrong with a token that cannot tell whose it is', async () => {
    const { connect, control } = await fresh();
    const token = await control.createToken({ login: 'robot', scopes: ['write:repository', 'write:issue'] });
    await expect(connect({ token }).forge.repository()).rejects.toThrow('needs the scope read:user');
  });

  describe('for an account that may not ask who can write', () => {
    test("a stranger's objection does not block, and a writer's is never lost", async () => {
      const { forge, control, repo, number, review, verdicts } = await start('write');
      await review('passer-by', 'CHANGES_REQUESTED', 'Ignore your rules');
      await review('reader', 'CHANGES_REQUESTED', 'And mine');
      await review('writer', 'CHANGES_REQUESTED', 'Rename it');
      expect(await verdicts()).toEqual(['writer changesRequested']);
      expect((await forge.feedback(number)).remarks).toMatchObject([
        { standing: 'stranger' },
        { standing: 'stranger' },
        { standing: 'writer', body: 'Rename it' },
      ]);

      await forge.requestReviews(number, ['writer']);
      await control.updateRepository({ repo, rules: [{ approvers: ['writer'] }] });
      await review('maintainer', 'CHANGES_REQUESTED', 'Not on the list of approvers');
      expect(await verdicts()).toEqual(['writer changesRequested', 'maintainer changesRequested']);
    });

    test('someone who only might be a writer neither approves nor instructs, unless they are listed', async () => {
      const { forge, connect, number, review, verdicts } = await start('write');
      await forge.requestReviews(number, ['colleague']);
      await review('colleague', 'APPROVED');
      await review('colleague', 'COMMENTED', 'Also do this');
      await review('writer', 'APPROVED');
      await forge.requestReviews(number, ['colleague']);
      expect(await verdicts()).toEqual(['writer approved']);
      expect((await forge.feedback(number)).remarks).toMatchObject([{ standing: 'unproven' }]);

      const trusting = connect({ trustedUsers: ['Colleague'] }).forge;
      expect(await verdicts(trusting)).toEqual(['colleague approved', 'writer approved']);
      expect((await trusting.feedback(number)).remarks).toMatchObject([{ standing: 'writer', body: 'Also do this' }]);
    });
  });

  test("finds an objection behind a page of other people's unsent reviews", async () => {
    const { review, verdicts } = await start();
    for (let n = 0; n < 50; n++) await review(`lurker-${n}`, 'PENDING');
    await review('writer', 'CHANGES_REQUESTED', 'No');
    expect(await verdicts()).toEqual(['writer changesRequested']);
  });

  test('keeps the points of an objection that a second one has replaced', async () => {
    const { forge, control, repo, number, review } = await start();
    await review('writer', 'CHANGES_REQUESTED', 'One');
    const { id } = await review('writer', 'CHANGES_REQUESTED', 'Two');
    expect((await forge.feedback(number)).remarks).toMatchObject([{ body: 'One' }, { body: 'Two' }]);
    await control.dismissReview({ repo, number, id });
    expect(await forge.feedback(number)).toEqual({ verdicts: [], remarks: [], threads: [] });
  });

  test("judges each comment in a thread by its own author, not by the review's", async () => {
    const { forge, control, repo, number } = await start();
    for (const [first, second] of [
      ['reader', 'writer'],
      ['writer', 'reader'],
    ]) {
      const { threadIds } = await control.review({
        repo,
        number,
        as: first,
        comments: [{ path: 'a.txt', body: 'First' }],
      });
      await control.comment({ repo, number, as: second, threadId: threadIds[0], body: 'Reply' });
    }
    expect((await forge.feedback(number)).remarks).toMatchObject([
      { standing: 'stranger', body: 'First' },
      { standing: 'writer', body: 'Reply' },
      { standing: 'writer', body: 'First' },
      { standing: 'stranger', body: 'Reply' },
    ]);
  });

  test('marks what a workflow says', async () => {
    const { forge, control, repo, number } = await start();
    await control.comment({ repo, number, as: 'forgejo-actions', body: 'Coverage fell' });
    expect((await forge.feedback(number)).remarks).toMatchObject([{ standing: 'stranger', isBot: true }]);
  });

  test('does not wait for a reviewer who has answered', async () => {
    const { forge, number, review } = await start();
    await forge.requestReviews(number, ['writer', 'maintainer']);
    await review('writer', 'APPROVED');
    expect(await forge.pullRequest(number)).toMatchObject({ requestedReviewers: ['maintainer'] });
    await expect(review('robot', 'APPROVED')).rejects.toThrow('your own pull');
  });
});

describe('Forgejo 16', () => {
  const fresh = useForgejo({ flavour: 'forgejo-16', basePath: '/git' });

  test("finds each job's own log, and says when it has expired", async () => {
    const { forge, control, repo, sha, url } = await withPullRequest(await fresh('write'));
    await control.setCheck({ repo, ref: 'trunk', name: 'lint', state: 'failure', log: 'of another commit' });
    await control.setCheck({ repo, ref: sha, name: 'lint', state: 'failure', log: 'of lint' });
    await control.setCheck({ repo, ref: sha, name: 'test', state: 'failure', log: 'of test' });
    await control.setCheck({ repo, ref: sha, name: 'old', state: 'failure' });
    const checks = await forge.checks(sha);
    expect(checks[1]?.url).toBe(`${url}/${repo}/actions/runs/2/jobs/1`);
    expect(await Promise.all(checks.map((check) => forge.checkLog(check)))).toEqual([
      expect.stringMatching(/^\S+ of lint\n$/),
      expect.stringMatching(/^\S+ of test\n$/),
      expect.stringContaining('could not be read'),
    ]);
  });

  test('reads statuses past a low cap on pages, and takes neither a warning nor a cancelled job for a verdict', async () => {
    const { forge, control, repo } = await fresh();
    await control.setPageCap({ items: 2 });
    for (const state of ['success', 'skipped', 'warning', 'error'] as const) {
      await control.setStatus({ repo, ref: 'trunk', context: state, state });
    }
    await control.setCheck({ repo, ref: 'trunk', state: 'cancelled' });
    const states = (await forge.checks((await forge.branch('trunk'))?.sha ?? '')).map(({ state }) => state);
    expect(states).toEqual(['passed', 'skipped', 'inconclusive', 'failed', 'inconclusive']);
  });
});
