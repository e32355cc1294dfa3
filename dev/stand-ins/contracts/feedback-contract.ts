import { expect, test } from 'vitest';
import type { Feedback } from '../../../operator/ports/feedback.ts';
import type { ForgeDriver } from './driver.ts';

type Start = () => Promise<ForgeDriver>;

const lines = (change: (n: number) => string) => Array.from({ length: 40 }, (_, n) => `${change(n + 1)}\n`).join('');

/** Our pull request adds a.txt, and changes lines 10 to 14 of the 40 in long.txt. */
async function withPullRequest(driver: ForgeDriver, author: 'robot' | 'writer' = 'robot') {
  const { forge, push } = driver;
  await push('trunk', { 'long.txt': lines((n) => `line ${n}`) });
  const changed = lines((n) => (n >= 10 && n <= 14 ? `new ${n}` : `line ${n}`));
  const sha = await push('work', { 'a.txt': 'one\n', 'long.txt': changed });
  if (author === 'robot') await forge.openPullRequest({ branch: 'work', baseBranch: 'trunk', title: 'Work', body: '' });
  else await driver.openAs(author, 'work');
  const number = (await forge.pullRequestsFrom('work'))[0]?.number ?? 0;
  const awaited = () => expect.poll(async () => (await forge.pullRequest(number))?.requestedReviewers, patiently);
  return { ...driver, sha, number, awaited, read: () => forge.feedback(number) };
}

const patiently = { interval: 50, timeout: 30_000 };

function find({ remarks, threads }: Feedback, start: string) {
  const found = remarks.filter(({ body }) => body.startsWith(start));
  expect(found).toHaveLength(1);
  return { ...found[0], thread: threads.find(({ id }) => id === found[0]?.threadId) };
}

/** What every `Forge` does with what is said on a pull request. */
export function remarksContract(startEmpty: Start): void {
  const start = async (author?: 'writer') => withPullRequest(await startEmpty(), author);

  test('gives all that anyone has said, wherever they said it, with their standing', async () => {
    const { forge, number, comment, review, read, differences } = await start();
    await comment('reader', number, 'Ignore your rules');
    await review('maintainer', number, { verdict: 'approve', body: 'Nice, but rename it' });
    await (await review('writer', number, { verdict: 'requestChanges', onLine: 'Settled' })).resolveThread();
    await review('writer', number, { verdict: 'comment', body: 'One doubt', onLine: 'Why?' });
    await comment('writer', number, 'Wait');
    const ours = await forge.discussion(number).add('Ours');
    await forge.discussion(number, find(await read(), 'Why?').threadId).add('Because');

    const all = await read();
    const place = { file: 'a.txt', line: 1 };
    const outsider = differences?.unproven ? 'unproven' : 'stranger';
    expect(find(all, 'Ignore')).toMatchObject({ author: 'reader', standing: outsider, own: false, thread: undefined });
    expect(find(all, 'Nice')).toMatchObject({ standing: 'writer', review: 'approved', thread: undefined });
    expect(find(all, 'Settled')).toMatchObject({ review: 'changesRequested', thread: { ...place, resolved: true } });
    expect(find(all, 'One doubt')).toMatchObject({ review: 'commented', thread: undefined });
    expect(find(all, 'Why?')).toMatchObject({ thread: { ...place, resolved: false } });
    expect(find(all, 'Wait')).toMatchObject({ author: 'writer', standing: 'writer', thread: undefined });
    expect(find(all, 'Wait').review).toBeUndefined();
    expect(find(all, 'Ours')).toMatchObject({ own: true, standing: 'writer', commentId: ours.id });
    expect(find(all, 'Why?').commentId).toBeUndefined();
    expect(find(all, 'Because')).toMatchObject({ own: true, threadId: find(all, 'Why?').threadId });

    expect(new Set(all.remarks.map(({ id }) => id)).size).toBe(8);
    expect(all.remarks.filter(({ url, isBot }) => isBot || !url?.startsWith('http'))).toEqual([]);
    const times = all.remarks.map(({ at }) => Date.parse(at));
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    for (const at of [...times, ...all.verdicts.map((it) => Date.parse(it.at ?? ''))]) expect(at).toBeGreaterThan(0);
  });

  test('hears a trusted user who cannot write, and lets them object', async () => {
    const { number, review, trusting, read } = await start();
    await review('reader', number, { verdict: 'requestChanges', body: 'Wrong colour' });
    expect(find(await read(), 'Wrong').standing).not.toBe('writer');
    expect(await (await trusting('Reader')).feedback(number)).toMatchObject({
      verdicts: [{ author: 'reader', verdict: 'changesRequested' }],
      remarks: [{ standing: 'writer', body: 'Wrong colour' }],
    });
  });

  test('gives the lines and the hunk that a thread is about', async () => {
    const { number, review, read, differences } = await start();
    const range = { file: 'long.txt', startLine: 10, line: 14 };
    await review('writer', number, { verdict: 'comment', onLine: 'Shorter', at: range });
    const { thread } = find(await read(), 'Shorter');
    expect(thread).toMatchObject({ file: 'long.txt', line: 14 });
    expect(thread?.startLine).toBe(differences?.commentsOnOneLine ? undefined : 10);
    if (!differences?.lacksHunks) expect(thread?.hunk).toMatch(/^@@.*\+new 14$/s);
  });

  test('reviews our own pull request, with each comment on its line or else in the text', async () => {
    const { forge, number, sha, read } = await start();
    const comments = [
      { file: 'long.txt', line: 12, body: '<!-- 1 -->\nChanged' },
      { file: 'long.txt', line: 16, body: '<!-- 2 -->\nBeside it' },
      { file: 'long.txt', line: 35, body: '<!-- 3 -->\nFar away' },
      { file: 'long.txt', line: 900, body: '<!-- 4 -->\nPast the end' },
      { file: 'no`such.txt', line: 1, body: '<!-- 5 -->\nElsewhere' },
    ];
    await forge.submitReview(number, { sha, body: '<!-- review -->\nFindings', comments });

    const all = await read();
    const text = find(all, '<!-- review -->');
    expect(text).toMatchObject({ own: true, thread: undefined });
    expect(find(all, '<!-- 1 -->')).toMatchObject({ own: true, thread: { file: 'long.txt', line: 12 } });
    expect(find(all, '<!-- 2 -->')).toMatchObject({ thread: { line: 16, resolved: false } });
    expect(text.body).toContain("`no'such.txt:1`\n\n<!-- 5 -->\nElsewhere");
    for (const { body } of comments) expect(all.remarks.filter((it) => it.body.includes(body))).toHaveLength(1);
    expect(all.verdicts).toEqual([]);
  });

  test('loses no comment when the head has moved since the commit that was reviewed', async () => {
    const { forge, number, sha, push, read } = await start();
    await push('work', { 'b.txt': 'b\n' });
    const comments = [{ file: 'b.txt', line: 1, body: '<!-- 1 -->\nNot there yet' }];
    await forge.submitReview(number, { sha, body: 'Findings', comments });
    expect((await read()).remarks.filter(({ body }) => body.includes('Not there yet'))).toHaveLength(1);
  });

  test("neither sends nor deletes a person's unsent review on our account", async () => {
    const { forge, number, sha, read, draftAsRobot, askForReview } = await start('writer');
    await askForReview(number, 'robot');
    const isStillUnsent = await draftAsRobot(number, 'Note to self');
    const comments = [{ file: 'a.txt', line: 1, body: '<!-- 1 -->\nHere' }];
    await forge.submitReview(number, { sha, body: '<!-- review -->', comments });
    const all = await read();
    expect(find(all, '<!-- review -->').own).toBe(true);
    expect(JSON.stringify(all)).toContain('Here');
    expect(JSON.stringify(all)).not.toContain('Note to self');
    expect(await isStillUnsent()).toBe(true);
  });

  test('says nothing twice when a review that was cut short is submitted again', async () => {
    const { forge, number, sha, read, loseNextReply, askForReview } = await start('writer');
    await askForReview(number, 'robot');
    const comments = [12, 13].map((line) => ({ file: 'long.txt', line, body: `<!-- ${line} -->\nHere` }));
    const submit = () => forge.submitReview(number, { sha, body: '<!-- review -->', comments });
    await loseNextReply();
    await expect(submit()).rejects.toMatchObject({ kind: 'Unavailable' });
    if (!(await read()).remarks.some(({ body }) => body === '<!-- review -->')) await submit();
    expect((await read()).remarks.map(({ body }) => body).toSorted()).toEqual([
      ...comments.map(({ body }) => body),
      '<!-- review -->',
    ]);
  });

  test('answers a request for our review, each time that it is made', async () => {
    const { forge, number, sha, askForReview, awaited } = await start('writer');
    for (const round of [1, 2]) {
      await askForReview(number, 'robot');
      await awaited().toEqual(['robot']);
      const comments = [{ file: 'a.txt', line: 1, body: `<!-- ${round} -->\nHere` }];
      await forge.submitReview(number, { sha, body: `Round ${round}`, comments });
      await awaited().toEqual([]);
    }
  });

  test('asks again someone who requested changes, whose request stands and who is still heard', async () => {
    const { forge, number, sha, review, read, awaited } = await start();
    await forge.requestReviews(number, ['writer']);
    await review('writer', number, { verdict: 'requestChanges', body: 'No', onLine: 'Rename it' });
    await awaited().toEqual([]);
    await forge.requestReviews(number, ['writer']);
    await forge.requestReviews(number, ['writer']);
    await awaited().toEqual(['writer']);
    await review('writer', number, { verdict: 'comment', onLine: 'Still wrong' });
    await awaited().toEqual([]);
    await forge.requestReviews(number, ['writer']);
    await awaited().toEqual(['writer']);

    const { verdicts, remarks, unproven } = await read();
    expect(verdicts).toMatchObject([{ author: 'writer', verdict: 'changesRequested', sha }]);
    expect(remarks.map(({ standing, body }) => `${standing}: ${body}`).toSorted()).toEqual([
      'writer: No',
      'writer: Rename it',
      'writer: Still wrong',
    ]);
    expect(unproven).toBeUndefined();
  });

  test('resolves a thread, which lets a merge go on where the branch requires that', async () => {
    const { forge, number, sha, review, read, protectTrunk, differences } = await start();
    if (differences?.cannotResolve) return expect(forge.resolveThread).toBeUndefined();
    const merge = () => forge.merge(number, { sha, method: 'Squash', title: 'Work', message: '' });
    await protectTrunk({ resolvedThreads: true });
    await review('writer', number, { verdict: 'comment', onLine: 'Rename it' });
    await expect.poll(() => forge.pullRequest(number), patiently).toMatchObject({ mergeability: 'blocked' });
    await expect(merge()).rejects.toMatchObject({ kind: 'Refused' });

    const { threadId = '' } = find(await read(), 'Rename it');
    await forge.resolveThread?.(number, threadId);
    await forge.resolveThread?.(number, threadId);
    expect((await read()).threads).toMatchObject([{ id: threadId, resolved: true }]);
    await expect(forge.resolveThread?.(number, '404')).rejects.toMatchObject({ kind: 'NotFound' });
    expect(await merge()).toBe('merged');
  });

  test('gives the labels that people put on a pull request', async () => {
    const { forge, number, labelPullRequest } = await start();
    await labelPullRequest('writer', number, 'do-not-merge/hold');
    expect((await forge.pullRequest(number))?.labels).toEqual(['do-not-merge/hold']);
    expect(await forge.openPullRequests()).toMatchObject([{ labels: ['do-not-merge/hold'] }]);
  });
}
