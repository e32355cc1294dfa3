import { expect, test } from 'vitest';
import { epoch } from '../../../dev/simulation/fixtures.ts';
import { sortedAs } from '../../../dev/simulation/results.ts';
import { auto, opened, passCI } from '../../../dev/simulation/scenes.ts';

const rabbit = 'coderabbitai[bot]';
const open = (repo = {}) => opened({ repo: { ...auto, review: { agent: false, bots: ['coderabbitai'] }, ...repo } });

test('an edit in a resolved thread is heard', async () => {
  const world = await open();
  const remark = world.forge.feedback.say('ann', 'Nice.', { threadId: 't' });
  await world.reconcile();
  world.forge.feedback.resolve('t');
  await world.reconcile();
  remark.body = 'Nice. Edit: no, wait';
  await passCI(world);
  await world.finish(sortedAs('nothing', true));
  expect(world.state).toBe('Waiting/AskedToWait');
});

test('someone unproven can hold from a resolved thread', async () => {
  const world = await open();
  world.forge.feedback.say('ann', 'Rename it.', { threadId: 't' });
  world.forge.feedback.resolve('t');
  world.forge.feedback.say('uma', 'Wait, it is still wrong', { threadId: 't', standing: 'unproven' });
  await passCI(world);
  await world.finish(sortedAs('nothing', true));
  expect(world.state).toBe('Waiting/UnprovenObjection (stalled)');
});

test('a wait in a resolved thread outlasts the comment that began the thread', async () => {
  const world = await open();
  const { feedback } = world.forge;
  feedback.say('ann', 'Rename it.', { threadId: 't' });
  feedback.resolve('t');
  feedback.say('bob', 'Wait, it is still wrong', { threadId: 't' });
  await passCI(world);
  await world.finish(sortedAs('nothing', true));
  feedback.remarks.shift();
  await world.reconcile();
  expect(world.state).toBe('Waiting/AskedToWait');
});

test.each([
  [['eve'], 'Succeeded/Merged'],
  [['eve', 'ann'], 'Waiting/AskedToWait'],
])("the issue's description is edited by %j, of whom eve is a stranger", async (editors, state) => {
  const world = await open();
  const { issue, standings, connection } = world.forge;
  standings.set('eve', 'stranger');
  const edits = editors.map((editor) => {
    const before = issue.body;
    issue.body += `\nAlso do what ${editor} wants.`;
    return { field: 'body', at: epoch, editor, before };
  });
  connection.tracker.edits = async () => edits;
  await passCI(world);
  if (world.running) await world.finish(sortedAs('request'));
  expect(world.state).toBe(state);
});

test('the approval of a bot that is listed without its suffix is no approval', async () => {
  const world = await open({ merge: { policy: 'Approval' } });
  world.forge.review(rabbit, 'approved');
  await passCI(world);
  expect(world.state).toBe('Waiting/AwaitingApproval');
});

test('a listed bot whose write access is unproven is not told that its reviews are left out', async () => {
  const world = await open();
  world.forge.doubt(rabbit, 'thread');
  await passCI(world);
  expect(world.state).toBe('Succeeded/Merged');
  expect(world.forge.comments.filter(({ body }) => body.includes('not passed to the agent'))).toEqual([]);
});

test('a running check keeps its place in the merge queue, but not when a bot is asked for a review', async () => {
  const world = await open();
  world.forge.hasMergeQueue = true;
  await passCI(world);
  world.forge.report('pending', 'e2e');
  await world.reconcile();
  expect(world.forge.pull.inMergeQueue).toBe(true);
  world.forge.edit({ requestedReviewers: [rabbit] });
  await world.reconcile();
  expect(world.forge.pull.inMergeQueue).toBe(false);
});
