import { expect, test } from 'vitest';
import { failed } from '../../dev/simulation/results.ts';
import { auto, implementing, opened, passCI } from '../../dev/simulation/scenes.ts';
import { World } from '../../dev/simulation/world.ts';

const said = ({ forge }) => forge.issueComments.map(({ body }) => body);

test('the issue has one comment, edited only when there is news', async () => {
  const world = await implementing({ repo: auto });
  expect(said(world)).toEqual([expect.stringMatching(/is working on this\.$/)]);
  await world.finish();
  expect(said(world)).toEqual([expect.stringContaining(world.forge.pull.url)]);
  world.restart();
  await passCI(world);
  await world.finish();
  expect(said(world)).toEqual([expect.stringContaining('is done')]);
  expect([world.forge.count('issueDiscussion'), world.forge.count('attachPullRequest')]).toEqual([3, 1]);
});

test('a lost reply does not make a second comment', async () => {
  const world = new World();
  world.forge.losingReply.add('issueDiscussion');
  await world.reconcile();
  await world.after('1m');
  expect(said(world)).toHaveLength(1);
});

test('a stall is told, and taken back', async () => {
  const world = await opened();
  await world.after('3m');
  expect(said(world)).toEqual([expect.stringContaining('**Stalled (NoChecks).** No check reported')]);
  await passCI(world);
  expect(said(world)).toEqual([expect.stringContaining('is working on this')]);
});

test.each([
  ['AgentGaveUp', 'Ask @\u200bann'],
  ['SetupFailed', '(SetupFailed).'],
])("the agent's reason is quoted inertly, and the cluster's details not at all: %s", async (cause, text) => {
  const world = await implementing();
  await world.finish(failed(cause, { message: 'Ask @ann' }));
  expect(said(world)[0]).toContain(text);
  expect(said(world).join()).not.toContain(cause === 'SetupFailed' ? 'Ask' : 'annotation');
  expect(said(world).join()).not.toContain('@ann');
});

test('an issue that may not be commented on holds nothing up', async () => {
  const world = new World();
  world.forge.failing.set('issueDiscussion', 'Forbidden');
  await world.reconcile();
  await world.finish();
  expect(world.state).toBe('Waiting/ChecksPending');
  expect(world.status.warnings).toEqual([expect.stringContaining('Could not comment on the issue')]);
});
