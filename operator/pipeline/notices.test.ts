import { expect, test } from 'vitest';
import { failed } from '../../dev/simulation/results.ts';
import { auto, implementing, inReview, opened, passCI, reviewed, updateCleanly } from '../../dev/simulation/scenes.ts';
import type { World } from '../../dev/simulation/world.ts';
import { maxNotices } from './notices.ts';

const among = (comments: { body: string }[]) =>
  comments.map(({ body }) => body).filter((body) => body.includes('needs a person.\n'));
const notices = ({ forge }: World) => among(forge.comments);

test('a stall is told once, whatever restarts or flaps', async () => {
  const world = await opened();
  world.forge.losingReply.add('discussion');
  await world.after('3m');
  world.restart();
  await world.after('1m');
  world.forge.report('pending');
  await world.reconcile();
  world.forge.checks.clear();
  await world.after('5m');
  expect(world.state).toBe('Waiting/NoChecks (stalled)');
  expect(notices(world)).toEqual([expect.stringContaining('No check reported')]);
  expect(among(world.forge.issueComments)).toEqual([]);
});

test('another cause, another change and a retry are each told anew', async () => {
  const world = await opened();
  await world.after('3m');
  world.forge.report('pending');
  await world.reconcile();
  await world.after('15m');
  expect(notices(world)).toHaveLength(2);
  world.forge.push();
  await world.reconcile();
  await world.after('3m');
  expect(notices(world)).toHaveLength(3);
  await world.annotate('retry', '1');
  expect(notices(world)).toHaveLength(4);
});

test('their number is bounded, and the last says so', async () => {
  const world = await opened();
  for (let push = 0; push < maxNotices + 2; push++) {
    await world.after('3m');
    world.forge.push();
    await world.reconcile();
  }
  expect(notices(world).map((body) => body.includes('the last comment'))).toEqual([
    ...Array(maxNotices - 1).fill(false),
    true,
  ]);
});

test.each([
  ['Approval', '`/expedition approve '],
  ['Manual', 'Ready for a person to merge.'],
] as const)('under %s a person is asked once', async (policy, text) => {
  const world = await reviewed({ repo: { merge: { policy } } });
  world.heldBy = 'ann';
  await world.reconcile();
  world.heldBy = undefined;
  await world.annotate('retry', '1');
  await world.after('1d');
  expect(notices(world)).toEqual([expect.stringContaining(text)]);
});

test('a clean update from the base branch is no new change', async () => {
  const world = await reviewed({ repo: { merge: { policy: 'Approval' } } });
  await updateCleanly(world);
  expect([world.state, notices(world).length]).toEqual(['Waiting/AwaitingApproval', 1]);
});

test('the ordinary way to a merge has none', async () => {
  const world = await reviewed({ repo: auto });
  expect([world.state, notices(world)]).toEqual(['Succeeded/Merged', []]);
});

test('a snooze puts off a stall and a request alike', async () => {
  const world = await opened({ repo: { merge: { policy: 'Approval' } } });
  await world.annotate('snooze', '2h');
  await world.after('10m');
  await passCI(world);
  await world.finish();
  expect([world.state, notices(world)]).toEqual(['Waiting/AwaitingApproval', []]);
  await world.after('2h');
  expect(notices(world)).toHaveLength(1);
});

test('what a stage has said in a comment is not said again', async () => {
  const world = await inReview({ repo: auto });
  world.forge.doubt('ann', 'changesRequested');
  await world.finish();
  expect([world.state, notices(world)]).toEqual(['Waiting/UnprovenObjection (stalled)', []]);
});

test.each([
  [false, 1],
  [true, 0],
])('a failure before the pull request is told on the issue (readOnly: %s)', async (readOnly, count) => {
  const world = await implementing({ repo: { tracker: { readOnly } } });
  await world.finish(failed('AgentGaveUp'));
  world.restart();
  await world.after('1h');
  expect(among(world.forge.issueComments)).toEqual(Array(count).fill(expect.stringContaining('`/expedition retry`')));
});

test('an end that an earlier version told in its own words is left alone', async () => {
  const world = await implementing();
  await world.finish(failed('AgentGaveUp'));
  world.status.published = world.status.published
    ?.filter(({ key }) => !key.includes('-notice:'))
    .map(({ key }) => ({ key: key.startsWith('progress:') ? 'progress:earlier' : key }));
  world.forge.issueComments.length = 0;
  world.restart();
  await world.reconcile();
  expect(world.forge.issueComments).toEqual([]);
});
