import { expect, test } from 'vitest';
import { useProxiedGitea } from '../../../dev/stand-ins/contracts/gitea-driver.ts';
import { giteaForgeDriver } from '../../../dev/stand-ins/contracts/gitea-forge-driver.ts';
import { withPullRequest } from '../../../dev/stand-ins/contracts/update-contract.ts';

const fresh = useProxiedGitea('admin');
const lines = (first: string, last: string) => ({ 'shared.txt': `${first}\n${'same\n'.repeat(10)}${last}\n` });

test('"dismiss stale approvals" dismisses one once an update touches a file of the pull request', async () => {
  const fixture = await fresh();
  const driver = await giteaForgeDriver(fixture);
  await driver.push('trunk', lines('old', 'old'));
  const { forge, push, sha, number, review, updated } = await withPullRequest(driver, lines('ours', 'old'));
  const rule = { required_approvals: 1, block_on_outdated_branch: true, dismiss_stale_approvals: true };
  await fixture.repo.protect({ enable_push: true, ...rule });
  await review('writer', number, { verdict: 'approve' });
  const mergeability = async () => (await forge.pullRequest(number))?.mergeability;
  const verdicts = async () => (await forge.feedback(number)).verdicts;

  await push('trunk', { 'other.txt': 'other' });
  const head = await updated(sha);
  expect(await mergeability()).not.toBe('behind');
  await expect.poll(mergeability, { timeout: 60_000 }).toBe('mergeable');
  expect(await verdicts()).toMatchObject([{ verdict: 'approved', sha }]);

  await push('trunk', lines('old', 'theirs'));
  await updated(head);
  await expect.poll(verdicts, { timeout: 60_000 }).toEqual([]);
  await expect.poll(mergeability, { timeout: 60_000 }).toBe('blocked');
});

test('a comparison starts at one merge base, and lists the other as if the base lacked it', async () => {
  const { forge, push, clone } = await giteaForgeDriver(await fresh());
  const bases = [await push('one', { a: 'a' }), await push('two', { b: 'b' })];
  const mergeOn = async (branch: string) => {
    const sha = await clone.git.commitTree(`${bases[0]}^{tree}`, bases, 'writer', branch);
    await clone.push(sha, `refs/heads/${branch}`);
    return sha;
  };
  const [base, head] = [await mergeOn('one'), await mergeOn('two')];
  const listed = await forge.objects?.commitsBetween(base, head);
  expect(listed?.map(({ sha }) => sha)).toEqual([head, expect.toBeOneOf(bases)]);
});
