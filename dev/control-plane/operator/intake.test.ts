import { describe, expect, test } from 'vitest';
import { claimLabel } from '../../../operator/api/intake.ts';
import { eventually } from '../eventually.ts';
import { addBacklog, LABEL, nextSecond } from './harness/backlog.ts';
import { BOT } from './harness/scene.ts';
import { nothingToDo } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

const scene = await useScene({ script: (step) => step.hold() });
const { github } = scene;

async function openPullRequest(repo: string, fields: object = {}, branch = 'by-hand') {
  await github.push({ repo, as: 'bob', branch, files: { 'hand.txt': 'made\n' } });
  return github.openPullRequest({ repo, as: 'bob', branch, ...fields });
}

describe.concurrent('selection', () => {
  test('a dry run counts, orders and explains, and starts nothing until it is switched off', async () => {
    await scene.applyPool('docs');
    const backlog = await addBacklog(scene, 'dry', {
      intake: { dryRun: true, excludeLabels: ['WontFix'], maxExpeditions: 2 },
      routes: [{ labels: ['area:docs'], poolRef: { name: 'docs' } }],
    });
    const { repo, file } = backlog;
    const plain = await file();
    const urgent = await file({ title: 'Urgent', labels: [LABEL, 'priority/P0', 'area:docs'] });
    const soon = await file({ labels: [LABEL, 'horizon/now'] });
    const blocked = await file({ body: `Depends on #${plain}` });
    const excluded = await file({ labels: [LABEL, 'wontfix'] });
    const assigned = await file({ assignees: ['bob'] });
    const unlabelled = await file({ labels: [] });
    await backlog.say(unlabelled, '/expedition run');

    await eventually(async () =>
      expect(await backlog.status()).toEqual({
        ...{ ready: 3, blocked: 1, active: 0, done: 0 },
        next: [
          { issue: `#${urgent}`, title: 'Urgent', pool: 'docs' },
          { issue: `#${soon}`, title: 'A task', pool: 'default' },
          { issue: `#${plain}`, title: 'A task', pool: 'default' },
        ],
        passedOver: [
          { issue: `#${blocked}`, reason: 'Blocked', message: `It waits for #${plain}.` },
          { issue: `#${excluded}`, reason: 'Excluded', message: 'It has the label wontfix.' },
          { issue: `#${assigned}`, reason: 'Assigned', message: 'It is assigned to bob.' },
        ],
        graph: [
          expect.objectContaining({ issue: `#${plain}`, title: 'A task', blockedBy: [] }),
          expect.objectContaining({
            issue: `#${blocked}`,
            blockedBy: [expect.objectContaining({ issue: `#${plain}` })],
          }),
        ],
      }),
    );
    await backlog.reports('DryRun');
    expect(await backlog.started()).toEqual([]);
    expect(await github.requests({ method: 'POST', path: `/repos/${repo}/` })).toEqual([]);

    await nextSecond();
    await backlog.edit({ intake: { dryRun: false } });
    await backlog.reports('IntakeCapped');
    expect(await backlog.started()).toEqual([`dry-${urgent}`, `dry-${soon}`]);
    (await backlog.expedition(urgent).step(1)).release(nothingToDo);
    expect((await backlog.expedition(urgent).finished()).status.pool).toBe('docs');
    await eventually(async () => expect(await backlog.status()).toMatchObject({ ready: 1, active: 1, done: 1 }));
  });

  test('A person already has an open PR for the issue: not picked up, and the status says why', async () => {
    const backlog = await addBacklog(scene, 'taken');
    const { repo } = backlog;
    const number = await backlog.file({ labels: [] });
    const theirs = await openPullRequest(repo, { body: `Fixes #${number}` });
    await github.label({ repo, number, as: 'alice', add: [LABEL] });
    const dependant = await backlog.file({ body: `Blocked by #${theirs}` });
    expect(await backlog.passesOver(number, 'HasPullRequest')).toMatch(/^bob has opened .*\/pull\/2 for it/);
    await backlog.passesOver(dependant, 'Blocked');
    expect(await backlog.started()).toEqual([]);

    await github.updateIssue({ repo, number: theirs, state: 'closed' });
    const step = await backlog.expedition(number).step(1);
    await backlog.expedition(dependant).step(1);

    await openPullRequest(repo, { title: `Another try at #${number}` }, 'again');
    step.release();
    await backlog.expedition(number).reaches('RivalPullRequest');
    expect((await github.pullRequests({ repo })).map(({ author }) => author)).toEqual(['bob', 'bob']);
  });

  test('a cycle is reported, and closing a blocker starts its dependant', async () => {
    const backlog = await addBacklog(scene, 'cycle');
    const { repo } = backlog;
    const first = await backlog.file({ labels: [] });
    const second = await backlog.file({ labels: [], body: `Blocks on #${first}` });
    await github.addBlocker({ repo, number: first, blocker: second });
    await github.label({ repo, number: first, as: 'alice', add: [LABEL] });
    expect(await backlog.passesOver(first, 'DependencyCycle')).toContain('1 → 2 → 1');
    expect(await backlog.started()).toEqual([]);
    await github.updateIssue({ repo, number: second, state: 'closed' });
    await backlog.expedition(first).step(1);
  });

  test('dependsOn holds an Expedition until another has succeeded, and reports a cycle', async () => {
    const after = (name: string) => ({ dependsOn: [{ name }] });
    const second = await scene.start('second', after('first'), () => nothingToDo);
    const first = await scene.start('first', after('second'), () => undefined);
    expect((await first.reaches('DependencyCycle')).status.message).toContain('first → second → first');
    await first.edit({ dependsOn: [] });
    await second.step(1);
    expect((await first.get()).status.phase).toBe('Succeeded');
  });

  test('in a GitHub Project, items In Progress are passed over and a claim sets that status', async () => {
    const project = await github.createProject({ owner: 'acme' });
    const backlog = await addBacklog(scene, 'board', { intake: { labels: [], project: String(project) } });
    const { repo, file } = backlog;
    const [, busy, todo] = [await file(), await file(), await file()];
    await github.setProjectItem({ repo, number: busy, project, status: 'In Progress' });
    await github.setProjectItem({ repo, number: todo, project, status: 'Todo' });
    await backlog.expedition(todo).step(1);
    await backlog.passesOver(busy, 'InProgress');
    expect(await backlog.started()).toEqual([`board-${todo}`]);
    expect((await github.projectItems({ project })).map(({ status }) => status)).toEqual([
      'In Progress',
      'In Progress',
    ]);
  });
});

describe.concurrent('claims', () => {
  test('an issue is claimed before any work, has one Expedition, and keeps one progress comment', async () => {
    const backlog = await addBacklog(scene, 'once');
    const { repo } = backlog;
    const number = await backlog.file();
    const step = await backlog.expedition(number).step(1);
    expect(await github.issue({ repo, number })).toMatchObject({ labels: [LABEL, claimLabel], assignees: [BOT] });
    const second = await scene.start('once-more', { repoRef: { name: 'once' }, issue: `#${number}` });
    expect((await second.reaches('AlreadyClaimed')).status.message).toContain(`once-${number}`);

    step.release();
    await backlog.expedition(number).reaches('Merged');
    await eventually(async () =>
      expect(await github.issue({ repo, number })).toMatchObject({
        ...{ state: 'closed', labels: [LABEL] },
        comments: [{ author: BOT, body: expect.stringContaining('is done') }],
      }),
    );
  });

  test('a cancelled Expedition does not hold its issue, even with a retry that waits for the cancel to be lifted', async () => {
    const repoRef = { name: 'freed' };
    const issue = await (await addBacklog(scene, repoRef.name)).file({ labels: [] });
    const cancelled = await scene.start('cancelled', { repoRef, issue, cancel: true });
    await cancelled.reaches('Cancelled');
    await cancelled.annotate('retry');
    await cancelled.edit({ priority: 1 });
    await cancelled.reaches('Cancelled');
    await (await scene.start('successor', { repoRef, issue })).reaches('StepRunning');
  });

  test("a successor waits until the last one's claim is off, which would take its own off too", async () => {
    const repoRef = { name: 'handed-on' };
    const backlog = await addBacklog(scene, repoRef.name);
    const issue = await backlog.file({ labels: [] });
    const earlier = await scene.start('earlier', { repoRef, issue });
    await earlier.reaches('StepRunning');
    const id = await github.addFault({ effect: 'holdRequest', method: 'DELETE', path: '/handed-on/issues/1/labels' });
    await earlier.edit({ cancel: true });
    await eventually(async () => expect(await github.faultHits({ id })).toBe(1));

    const later = await scene.start('later', { repoRef, issue });
    await later.until(({ status }) => status.message?.includes('Waiting for Expedition earlier'));
    await github.releaseFaults({ id });
    await later.reaches('StepRunning');
    expect(await github.issue({ repo: backlog.repo, number: issue })).toMatchObject({
      labels: [claimLabel],
      assignees: [BOT],
    });
  });

  test('a claim that is refused stops the work, and says why', async () => {
    const backlog = await addBacklog(scene, 'refused');
    const fault = { method: 'POST', path: '/refused/issues/1/labels', times: 'always' } as const;
    await github.addFault({ ...fault, effect: 'status', status: 403, message: 'Resource not accessible' });
    const expedition = backlog.expedition(await backlog.file());
    expect((await expedition.reaches('ClaimFailed')).status.message).toContain('Resource not accessible');
    expect(expedition.steps).toEqual([]);
  });

  test('closing or unlabelling an issue cancels its Expedition, and an unreachable tracker does not', async () => {
    const backlog = await addBacklog(scene, 'withdrawn');
    const { repo } = backlog;
    const [closed, unlabelled] = [await backlog.file(), await backlog.file()];
    const steps = await Promise.all([closed, unlabelled].map((number) => backlog.expedition(number).step(1)));
    const id = await github.addFault({ path: '/withdrawn/issues', effect: 'status', status: 503, times: 'always' });
    await backlog.reports('ForgeUnavailable');
    await backlog.expedition(closed).edit({ priority: 1 });
    await backlog.expedition(closed).reaches('StepRunning');
    expect(steps.map(({ pod }) => pod.stopped.aborted)).toEqual([false, false]);
    await github.releaseFaults({ id });

    await github.updateIssue({ repo, number: closed, state: 'closed' });
    await github.label({ repo, number: unlabelled, remove: [LABEL] });
    await backlog.expedition(closed).reaches('IssueClosed');
    await backlog.expedition(unlabelled).reaches('IssueWithdrawn');
    await backlog.command(unlabelled, '/expedition retry');
    await backlog.expedition(unlabelled).step(2);
  });

  test('an issue is not picked up again after its Expedition is deleted, unless a person asks', async () => {
    const backlog = await addBacklog(scene, 'again');
    const { repo } = backlog;
    const [ended, midway] = [await backlog.file(), await backlog.file()];
    (await backlog.expedition(ended).step(1)).release(nothingToDo);
    await Promise.all([backlog.expedition(ended).finished(), backlog.expedition(midway).step(1)]);
    for (const number of [ended, midway]) await backlog.expedition(number).delete();
    for (const number of [ended, midway]) {
      await eventually(async () =>
        expect(await github.issue({ repo, number })).toMatchObject({ labels: [LABEL], assignees: [] }),
      );
    }
    await nextSecond();
    await github.updateIssue({ repo, number: ended, as: 'alice', title: 'An edit is no request' });
    await backlog.settled();
    for (const number of [ended, midway]) await backlog.passesOver(number, 'AlreadyDone');
    expect(await backlog.started()).toEqual([]);

    await github.label({ repo, number: ended, as: 'alice', remove: [LABEL] });
    await github.label({ repo, number: ended, as: 'alice', add: [LABEL] });
    await backlog.say(midway, '/expedition run');
    await eventually(async () => expect(await backlog.started()).toEqual(['again-1', 'again-2']));
  });
});

describe.concurrent('routing', () => {
  test('a label beats an assignee, and a pool attracts the review', async () => {
    await Promise.all([
      ...['by-label', 'by-assignee'].map((name) => scene.applyPool(name)),
      scene.applyPool('security', { matchLabels: ['area:security'], matchRole: 'Review' }),
    ]);
    const routes = [
      { assignee: 'bob', poolRef: { name: 'by-assignee' } },
      { labels: ['area:security'], poolRef: { name: 'by-label' } },
    ];
    const backlog = await addBacklog(scene, 'routed', { routes, review: { agent: true } });
    const assigned = backlog.expedition(await backlog.file({ assignees: ['bob'] }));
    const both = backlog.expedition(await backlog.file({ assignees: ['bob'], labels: [LABEL, 'Area:Security'] }));
    (await both.step(1)).release();
    await Promise.all([assigned.step(1), both.step(2)]);
    expect((await assigned.get()).status.steps).toMatchObject([{ pool: 'by-assignee' }]);
    expect((await both.get()).status.steps).toMatchObject([{ pool: 'by-label' }, { kind: 'Review', pool: 'security' }]);
  });

  test("asking for a review of a person's pull request reviews it once, and changes nothing", async () => {
    await scene.applyPool('for-bob');
    const backlog = await addBacklog(scene, 'asked', {
      routes: [{ author: 'bob', reviewPoolRef: { name: 'for-bob' } }],
    });
    const { repo } = backlog;
    const number = await openPullRequest(repo);
    const before = await github.branches({ repo });
    await github.requestReview({ repo, number, as: 'bob', reviewers: [BOT] });
    const expedition = backlog.expedition(`review-${number}`);
    (await expedition.step(1)).release();
    expect((await expedition.reaches('ReviewPosted')).status.steps).toMatchObject([
      { kind: 'Review', pool: 'for-bob' },
    ]);
    await backlog.settled();
    expect(await backlog.started()).toEqual([`asked-review-${number}`]);
    expect(await github.branches({ repo })).toEqual(before);
    expect(await github.pullRequest({ repo, number })).toMatchObject({
      state: 'open',
      body: '',
      comments: [],
      reviews: [{ author: BOT }],
      requestedReviewers: [],
    });
  });

  test('the label catalog creates what is missing and leaves the rest alone', async () => {
    const { repo } = scene;
    await github.createIssue({ repo, as: 'alice', title: 'A fault', labels: ['Type:Bug'] });
    const [existing] = await github.labels({ repo });
    await scene.applyRepo('shop', { labels: { preset: true, catalog: [{ name: LABEL, color: '#00ff00' }] } });
    await scene.ready('repo', 'shop');
    const labels = await github.labels({ repo });
    expect(labels.filter(({ name }) => /type:bug/i.test(name))).toEqual([existing]);
    expect(labels).toContainEqual(expect.objectContaining({ name: LABEL, color: '00ff00' }));
    expect(labels).toContainEqual(expect.objectContaining({ name: 'area:security' }));
  });
});
