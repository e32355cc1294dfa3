import { describe, expect, test } from 'vitest';
import { findings } from '../../../dev/simulation/results.ts';
import { auto, implementing, passCI, reviewed } from '../../../dev/simulation/scenes.ts';
import { World } from '../../../dev/simulation/world.ts';
import { claimLabel } from '../../api/intake.ts';

async function started(arrange, setup?) {
  const world = new World(setup);
  arrange(world);
  await world.reconcile();
  return world;
}

describe('the claim on the tracker', () => {
  test('is made before any work, once, and taken off at the end', async () => {
    const labelsAtStart = [];
    const world = await started((w) => (w.onStart = () => labelsAtStart.push(...w.forge.issue.labels)));
    expect(labelsAtStart).toEqual([claimLabel]);
    world.restart();
    await world.edit({ cancel: true });
    expect([world.forge.count('claim'), world.forge.issue.labels]).toEqual([1, []]);
  });

  test('that is refused ends the Expedition, is taken off in case it got halfway, and can be retried', async () => {
    const world = await started((w) => w.forge.failing.set('claim', 'Forbidden'));
    expect([world.state, world.kinds, world.forge.count('release')]).toEqual(['Failed/ClaimFailed', [], 1]);
    expect(world.status.message).toContain('Could not claim #42: claim failed.');
    world.forge.failing.clear();
    await world.annotate('retry', '1');
    expect([world.kinds, world.forge.issue.labels]).toEqual([['Implement'], [claimLabel]]);
  });

  test('waits for a tracker that is down', async () => {
    const world = await started((w) => w.forge.failing.set('claim', 'Unavailable'));
    expect([world.state, world.kinds]).toEqual(['Waiting/ForgeUnavailable', []]);
    world.forge.failing.clear();
    await world.after('1m');
    expect(world.kinds).toEqual(['Implement']);
  });

  test('whose reply was lost is taken off after a cancel', async () => {
    const world = await started((w) => w.forge.losingReply.add('claim'));
    await world.edit({ cancel: true });
    expect([world.state, world.forge.issue.labels]).toEqual(['Cancelled/Cancelled', []]);
  });

  test('a read-only tracker is not written to, nor told to close the issue by a keyword', async () => {
    const world = await reviewed({ repo: { ...auto, tracker: { readOnly: true } } });
    const { issue, pull, merges, writes } = world.forge;
    expect([world.state, issue.state]).toEqual(['Succeeded/Merged', 'open']);
    expect(writes.filter((call) => /claim|release|issue|attach/i.test(call))).toEqual([]);
    expect([pull.body.split('\n')[0], merges[0].message]).toEqual([`For ${issue.url}`, `For ${issue.url}`]);
  });

  test("a second Expedition names the holder, and leaves the holder's claim and comment alone", async () => {
    const world = await started((w) => (w.holder = 'first'));
    expect([world.state, world.kinds, world.forge.writes]).toEqual(['Skipped/AlreadyClaimed', [], []]);
    expect(world.status.message).toContain('Expedition first');
  });
});

describe('dependsOn', () => {
  const dependingOn = (phases, cycle?) => ({
    phases: Object.entries(phases).map(([name, phase]) => ({ name, phase })),
    cycle,
  });

  test.each([
    [{ a: 'Succeeded', b: 'Running' }, undefined, 'Waiting/AwaitingDependency', 'Waiting for b to succeed'],
    [{ a: 'Failed' }, undefined, 'Waiting/AwaitingDependency (stalled)', 'a (Failed)'],
    [{ a: undefined }, undefined, 'Waiting/AwaitingDependency (stalled)', 'a (does not exist)'],
    [{ a: 'Waiting' }, ['shop-42', 'a', 'shop-42'], 'Waiting/DependencyCycle (stalled)', 'shop-42 → a → shop-42'],
  ])('%o, with the cycle %j, claims and starts nothing', async (phases, cycle, state, message) => {
    const world = await started((w) => (w.dependencies = dependingOn(phases, cycle)));
    await world.after('1m');
    expect([world.state, world.kinds, world.forge.writes]).toEqual([state, [], []]);
    expect(world.status.message).toContain(message);
  });

  test('one that succeeded still counts after its TTL has deleted it', async () => {
    const world = await started((w) => (w.dependencies = dependingOn({ a: 'Succeeded', b: 'Running' })));
    world.dependencies = dependingOn({ a: undefined, b: 'Succeeded' });
    await world.reconcile();
    expect(world.kinds).toEqual(['Implement']);
  });
});

describe("someone else's pull request for the issue", () => {
  test.each([
    [{ body: 'Fixes #42' }, 'Skipped/RivalPullRequest', 0],
    [{ branch: '42-total', fromFork: true }, 'Skipped/RivalPullRequest', 0],
    [{ body: 'Fixes #421, which is like #42' }, 'Running/StepRunning', 1],
    [{ body: 'Fixes #42', state: 'closed' }, 'Running/StepRunning', 1],
  ])('before any work: %o', async (fields, state, claims) => {
    const world = await started((w) => w.forge.openAnother(fields));
    expect([world.state, world.forge.count('claim')]).toEqual([state, claims]);
  });

  test('is not ruled out while the pull requests cannot be listed', async () => {
    const world = await started((w) => w.forge.failing.set('openPullRequests', 'Unavailable'));
    expect([world.state, world.kinds]).toEqual(['Waiting/ForgeUnavailable', []]);
  });

  test('opened during the work keeps ours from opening, until it is closed and a retry is asked for', async () => {
    const world = await implementing();
    const competingPullRequest = world.forge.openAnother({ body: 'Closes #42' });
    await world.finish();
    expect([world.state, world.forge.pull, world.forge.issue.labels]).toEqual([
      'Skipped/RivalPullRequest',
      undefined,
      [],
    ]);
    expect(world.status.message).toContain(
      `${competingPullRequest.url} for #42. Ours is on the branch ${world.status.branch}.`,
    );
    competingPullRequest.state = 'closed';
    await world.annotate('retry', '1');
    expect([world.state, world.kinds]).toEqual(['Waiting/ChecksPending', ['Implement']]);
  });

  test('opened after ours changes nothing', async () => {
    const world = await reviewed();
    world.forge.openAnother({ body: 'Closes #42' });
    await world.reconcile();
    expect(world.state).toBe('Waiting/AwaitingMerge');
  });
});

describe('the review mission', () => {
  const asked = { expedition: { pullRequest: 7, mission: 'review' } };
  const routed = { expedition: { pullRequest: 7 }, repo: { routes: [{ author: 'contributor', mission: 'review' }] } };

  test.each([asked, routed])('posts its findings, and fixes, edits and merges nothing (%#)', async (setup) => {
    const repo = { ...auto, review: { agent: false }, ...setup.repo };
    const world = await started((w) => w.forge.open(), { ...setup, repo });
    await world.finish(findings(1, 2));
    await passCI(world);
    expect([world.state, world.kinds]).toEqual(['Succeeded/ReviewPosted', ['Review']]);
    expect(world.forge.writes).toEqual(['submitReview', 'setCommitStatus']);
    expect(world.forge.feedback.reviews[0].body).toContain('A fault of priority 2.');
  });

  test.each([asked, routed])('may read a protected branch, since it never pushes (%#)', async (setup) => {
    const world = await started((w) => Object.assign(w.forge, { branchProtected: true }).open(), setup);
    expect(world.kinds).toEqual(['Review']);
  });

  test('starts again on a newer commit, and ends if the pull request is merged first', async () => {
    const world = await started((w) => w.forge.open(), asked);
    world.forge.push();
    await world.reconcile();
    expect(world.running.step.startSha).toBe(world.forge.head);
    world.forge.edit({ state: 'merged' });
    await world.reconcile();
    expect([world.state, world.forge.writes]).toEqual(['Skipped/MergedByPerson', []]);
  });
});
