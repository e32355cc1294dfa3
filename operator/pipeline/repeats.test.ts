import { expect, test } from 'vitest';
import { findings } from '../../dev/simulation/results.ts';
import { auto, inReview, passCI, reviewed } from '../../dev/simulation/scenes.ts';

/** What the forge has once a request that was given up for lost is carried out after all. */
const landLate = (written) => written.push({ ...written.at(-1), id: 'late' });

test.each([
  ['a lost reply', (world) => world.forge.losingReply.add('discussion')],
  ['a new leader', (world) => world.restart()],
])('after %s, a reply that lands again after the merge is removed', async (_, happen) => {
  const world = await inReview({ repo: auto, expedition: { ttlAfterFinished: '0s' } });
  await world.finish(findings(1));
  happen(world);
  await world.finish();
  await passCI(world);
  await world.finish();
  expect([world.state, world.deleted]).toEqual(['Succeeded/Merged', false]);
  const before = [...world.forge.comments];
  landLate(world.forge.comments);
  world.restart();
  await world.reconcile();
  expect(world.wakeAt).toBe(Date.parse(world.status.repeatCheck.at));
  await world.after('7m');
  expect([world.forge.comments, world.deleted]).toEqual([before, true]);
});

test('so is a reply in a thread, a follow-up and a progress comment, also with no merge', async () => {
  const world = await inReview();
  const { forge } = world;
  forge.feedback.say('ann', 'And tax?', { threadId: 'thread', review: 'changesRequested' });
  await world.finish(findings());
  world.restart();
  await world.finish({ reply: { disposition: 'outOfScope', explanation: 'Later.', followUpTitle: 'Tax' } });
  const before = structuredClone([forge.comments, forge.issueComments.length]);
  forge.comments.push({ ...forge.comments.find(({ threadId }) => threadId), id: 'late' });
  landLate(forge.filed);
  await world.edit({ cancel: true });
  landLate(forge.issueComments);
  await world.after('7m');
  expect([forge.comments, forge.issueComments.length]).toEqual(before);
  expect(forge.filed.map(({ state }) => state)).toEqual(['open', 'closed']);
  expect(world.status.repeatCheck).toBeUndefined();
});

test('the second look waits out an outage, and gives way to a refusal', async () => {
  const world = await inReview({ repo: auto });
  await world.finish(findings(1));
  world.restart();
  await world.finish();
  await passCI(world);
  await world.finish();
  world.forge.failing.set('discussion', 'Unavailable');
  await world.after('7m');
  expect(world.status.repeatCheck).toBeDefined();
  world.forge.failing.set('discussion', 'Forbidden');
  await world.after('1m');
  expect([world.status.repeatCheck, world.status.warnings]).toEqual([undefined, [expect.stringContaining('repeated')]]);
});

test('with no write in doubt, there is no second look', async () => {
  const world = await reviewed({ repo: auto });
  expect([world.state, world.status.repeatCheck]).toEqual(['Succeeded/Merged', undefined]);
});
