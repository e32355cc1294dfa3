import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { Forge } from '../../../operator/ports/forge.ts';
import { proveCleanMerge } from '../../../operator/runtime/clean-merge.ts';
import { waitFor } from '../../machine/wait.ts';
import { runGit } from '../kit/git-process.ts';
import { GitRepository } from '../kit/git-repository.ts';
import { HandmadeHistory } from '../kit/handmade-history.ts';
import type { ForgeDriver } from './driver.ts';
import { cleanMerges, type MergeCase, uncleanMerges } from './merge-cases.ts';

type Start = () => Promise<ForgeDriver>;

const BRANCH = 'work/50%-off#1';
const MISSING = 'a'.repeat(40);

/** What the forge shows of commits and trees is enough to tell a clean merge from any other. */
export function mergeProofContract(start: Start): void {
  test('proves clean merges', async () => {
    const { forge } = await start();
    for (const { name, claim } of await pushCases(forge, Object.entries(cleanMerges))) {
      expect.soft(await proveCleanMerge(forge, claim), name).toEqual({ clean: true });
    }
  });

  test('proves no other merge', async () => {
    const { forge } = await start();
    const cases = Object.entries(uncleanMerges).map(([name, [, build]]): [string, MergeCase] => [name, build]);
    for (const { name, claim } of await pushCases(forge, cases)) {
      const why = expect.stringMatching(uncleanMerges[name]?.[0] ?? name);
      expect.soft(await proveCleanMerge(forge, claim), name).toEqual({ clean: false, why });
    }
  });

  test('tells what it lacks from an outage', async () => {
    const { forge, push, failAll } = await start();
    const sha = await push(BRANCH, { 'a.txt': 'a' });
    const ask = (commit: string) => [
      forge.objects?.parents(commit),
      forge.objects?.commitsBetween(commit, sha),
      forge.objects?.entries({ commit, path: '' }),
    ];
    expect(await Promise.all(ask(MISSING))).toEqual([undefined, undefined, undefined]);
    await failAll(502);
    const proof = proveCleanMerge(forge, { reviewed: MISSING, head: sha, baseBranch: 'trunk' });
    const outage = { status: 'rejected', reason: { kind: 'Unavailable' } };
    expect(await Promise.allSettled([...ask(sha), proof])).toMatchObject([outage, outage, outage, outage]);
  });
}

/** For a forge that can merge the base into a pull request's branch. */
export function updateBranchContract(start: Start): void {
  test('merges the base in, again and again, and each merge is proven clean', async () => {
    const { forge, push, sha, updated } = await withPullRequest(await start());
    let reviewed = sha;
    for (const content of ['one', 'two']) {
      const base = await push('trunk', { 'src/b.txt': content });
      const head = await updated(reviewed);
      expect(await forge.objects?.parents(head)).toEqual([reviewed, base]);
      expect(await proveCleanMerge(forge, { reviewed, head, baseBranch: 'trunk' })).toEqual({ clean: true });
      reviewed = head;
    }
  });

  test('leaves alone a branch that is up to date, has moved, or conflicts', async () => {
    const { forge, push, sha, update, readOnlyForge, number } = await withPullRequest(await start());
    await update(sha);
    await push('trunk', { 'src/b.txt': 'b' });
    const moved = await push(BRANCH, { 'c.txt': 'c' });
    await expect(update(sha)).rejects.toMatchObject({ kind: 'HeadMoved' });
    await expect((await readOnlyForge()).updateBranch?.(number, moved)).rejects.toMatchObject({ kind: 'Forbidden' });
    await push('trunk', { 'src/a.txt': 'theirs' });
    await expect(update(moved)).rejects.toMatchObject({ kind: 'Refused', message: expect.stringMatching(/conflict/) });
    expect(await forge.branch(BRANCH)).toMatchObject({ sha: moved });
  });

  test('does not update twice when the reply is lost', async () => {
    const { forge, push, sha, update, headAfter, loseNextReply } = await withPullRequest(await start());
    await push('trunk', { 'b.txt': 'b' });
    await loseNextReply();
    await expect(update(sha)).rejects.toMatchObject({ kind: 'Unavailable' });
    const head = await headAfter(sha);
    await push('trunk', { 'c.txt': 'c' });
    await expect(update(sha)).rejects.toMatchObject({ kind: 'HeadMoved' });
    expect(await forge.branch(BRANCH)).toMatchObject({ sha: head });
  });

  test('verdicts outlive an update', async () => {
    const { forge, push, sha, number, review, updated, differences } = await withPullRequest(await start());
    await review('writer', number, { verdict: 'approve' });
    await review('maintainer', number, { verdict: 'requestChanges', body: 'Not yet' });
    await push('trunk', { 'b.txt': 'b' });
    const head = await updated(sha);
    expect((await forge.feedback(number)).verdicts).toMatchObject([
      { author: 'writer', verdict: 'approved', sha: differences?.movesApprovals ? head : sha },
      { author: 'maintainer', verdict: 'changesRequested', sha },
    ]);
  });

  test('a branch that is behind and lacks its approval is merged after one approval and one update', async () => {
    const driver = await withPullRequest(await start());
    const { forge, push, sha, number, review, updated, protectTrunk, differences } = driver;
    const mergeability = () =>
      expect.poll(async () => (await forge.pullRequest(number))?.mergeability, { interval: 50, timeout: 60_000 });
    const merge = (sha: string) =>
      forge.merge(number, { sha, method: 'Squash', title: 'Add a', message: '' }).catch(({ kind }) => kind);
    await protectTrunk({ upToDate: true, requiredApprovals: 1 });
    await push('trunk', { 'b.txt': 'b' });
    await mergeability().toBe(differences?.hidesUpToDateRule ? 'blocked' : 'behind');

    await review('writer', number, { verdict: 'approve' });
    await expect.poll(() => merge(sha), { timeout: 60_000 }).toBe('Refused');
    await mergeability().toBe('behind');

    const head = await updated(sha);
    expect((await forge.pullRequest(number))?.mergeability).not.toBe('behind');
    await mergeability().toBe('mergeable');
    await expect.poll(() => merge(head), { timeout: 60_000 }).toBe('merged');
  });
}

export async function withPullRequest<D extends ForgeDriver>(
  driver: D,
  files: Record<string, string> = { 'src/a.txt': 'ours' },
) {
  const { forge } = driver;
  const sha = await driver.push(BRANCH, files);
  await forge.openPullRequest({ branch: BRANCH, baseBranch: 'trunk', title: 'Add a', body: 'Why' });
  const number = (await forge.pullRequestsFrom(BRANCH))[0]?.number ?? 0;
  const update = async (head: string) => {
    if (!forge.updateBranch) throw new Error('The forge cannot update a branch');
    await forge.updateBranch(number, head);
  };
  const headAfter = (old: string) =>
    waitFor('the new head', async () => {
      const head = (await forge.pullRequest(number))?.headSha;
      return head === old ? undefined : head;
    });
  const updated = (head: string) => update(head).then(() => headAfter(head));
  return { ...driver, sha, number, update, headAfter, updated };
}

/** Pushes each case's head and base branch, as anyone with the right to push could. */
async function pushCases(forge: Forge, cases: [string, MergeCase][]) {
  const directory = mkdtempSync(join(tmpdir(), 'merge-cases-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const git = new GitRepository(directory, 'trunk');
  const history = new HandmadeHistory();
  const claims = cases.map(([name, build], index) => {
    const { reviewed, head, tip } = build(history);
    git.setRef(`refs/heads/base-${index}`, tip);
    git.setRef(`refs/heads/head-${index}`, head);
    return { name, claim: { reviewed, head, baseBranch: `base-${index}` } };
  });
  history.writeTo(directory);
  const { url, username, password } = await forge.gitCredential('write');
  const header = `http.extraHeader=Authorization: Basic ${btoa(`${username}:${password}`)}`;
  await runGit(directory, ['-c', header, 'push', '--all', url]);
  await waitFor('the branches', async () =>
    (await Promise.all(claims.map(({ claim }) => forge.branch(claim.baseBranch)))).every(Boolean),
  );
  return claims;
}
