import { describe, expect, test } from 'vitest';
import { Crowd } from '../../../dev/simulation/crowd.ts';

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
const oneFile = { isStrict: false, file: () => 'list.txt' };

/** All are reviewed and behind. The first has been updated, and its checks are running. */
async function inLine(count, setup = {}) {
  const crowd = new Crowd(setup);
  const members = await crowd.open(count);
  crowd.base.push();
  await crowd.advance();
  crowd.slowCI.add(members[0]);
  await crowd.settle();
  return { crowd, members };
}

describe('the line', () => {
  test('those that wait say where they stand and whom they follow, and do not stall', async () => {
    const { crowd, members } = await inLine(5);
    await crowd.poll('14m');
    expect(crowd.states).toEqual(['Waiting/ChecksPending', ...Array(4).fill('Waiting/InLine')]);
    expect(members[1].status.message).toMatch(/It is second in the line for trunk, and it follows \S+\/pull\/1$/);
    expect(members[4].status.message).toMatch(/At least 3 are ahead of it .* follows \S+\/pull\/4$/);
  });

  test('the next is woken by the merge, without a poll', async () => {
    const { crowd, members } = await inLine(3);
    members[0].forge.report('passed');
    await crowd.reconcile(members[0]);
    expect(members.map(({ forge }) => forge.updates)).toEqual([1, 1, 0]);
  });

  test('the order is that of joining, and outlasts a restart', async () => {
    const crowd = new Crowd({ repo: { merge: { policy: 'Approval' } } });
    const members = await crowd.open(3);
    crowd.base.push();
    await crowd.settle();
    for (const index of [2, 1, 0]) {
      members[index].forge.review('ann', 'approved');
      await crowd.poll();
      crowd.restart();
    }
    await crowd.settle();
    expect([crowd.merged, crowd.updates]).toEqual([[3, 2, 1], 3]);
  });

  test("one that is up to date does not spoil the head's update", async () => {
    const { crowd, members } = await inLine(1);
    const [late] = await crowd.open(1);
    await crowd.settle();
    expect([late.state, crowd.merged]).toEqual(['Waiting/InLine', []]);
    crowd.slowCI.clear();
    await crowd.settle();
    expect([crowd.merged, members[0].forge.updates]).toEqual([[1, 2], 1]);
  });

  test.each([
    ['red CI', ({ forge }) => forge.report('failed')],
    ['a hold', (head) => Object.assign(head, { heldBy: 'ann' })],
    ['a denial', ({ forge, expedition }) => [forge.report('passed'), deny(expedition, forge.head)]],
    ['a request for changes', ({ forge }) => [forge.report('passed'), forge.review('ann', 'changesRequested')]],
    ['a suspension', ({ expedition }) => Object.assign(expedition.spec, { suspend: true })],
    ['a cancellation', ({ expedition }) => Object.assign(expedition.spec, { cancel: true })],
    ['a draft', ({ forge }) => forge.edit({ draft: true })],
    ['CI that takes too long', (_, crowd) => crowd.poll('15m')],
    [
      'a rule',
      ({ forge }, crowd) => {
        forge.says = 'blocked';
        forge.report('passed');
        return crowd.poll();
      },
    ],
  ])('the next passes a head that is stuck on %s', async (_, stick) => {
    const { crowd, members } = await inLine(2);
    await stick(members[0], crowd);
    await crowd.poll('61s');
    await crowd.settle();
    expect(crowd.merged).toEqual([2]);
  });

  test('the head keeps its turn while a failed job is run again', async () => {
    const { crowd, members } = await inLine(2);
    const { forge } = members[0];
    forge.reruns = 'late';
    forge.report('failed');
    await crowd.poll();
    expect(crowd.states).toEqual(['Waiting/ChecksRerunning', 'Waiting/InLine']);
  });

  test('a head that is never looked at again loses its turn in the end', async () => {
    const { crowd, members } = await inLine(2);
    for (const [minutes, updates] of [
      [54, 0],
      [2, 1],
    ]) {
      members[1].now += minutes * 60_000;
      await crowd.reconcile(members[1]);
      expect(members[1].forge.updates).toBe(updates);
    }
  });

  test('one whose update has failed for good stays stalled, and does not stand in line again', async () => {
    const crowd = new Crowd(oneFile);
    const [first, second] = await crowd.open(2);
    crowd.base.push({ 'list.txt': 'theirs' });
    await crowd.poll();
    first.endStep({ report: { outcome: 'Failed', cause: 'ConflictsRemain' } });
    await crowd.poll();
    await crowd.poll();
    expect([first.state, second.running.step.kind]).toEqual(['Waiting/ConflictsRemain (stalled)', 'Update']);
  });

  test('no review starts on a conflict while the forge works it out anew', async () => {
    const crowd = new Crowd(oneFile);
    const [, second] = await crowd.open(2);
    crowd.base.push({ 'list.txt': 'theirs' });
    await crowd.poll();
    second.forge.says = 'unknown';
    second.forge.report('passed');
    await crowd.poll();
    expect([second.state, second.kinds]).toEqual(['Waiting/InLine', ['Implement']]);
  });

  test('where the branch takes what is behind, a conflict holds up only those that change the same file', async () => {
    const crowd = new Crowd({ isStrict: false, file: (number) => (number === 3 ? 'other.txt' : 'list.txt') });
    const [conflicted] = await crowd.open(1);
    crowd.slowCI.add(conflicted);
    crowd.base.push({ 'list.txt': 'theirs' });
    const [rival] = await crowd.open(2);
    await crowd.settle();
    await crowd.poll();
    expect([crowd.merged, rival.state]).toEqual([[3], 'Waiting/InLine']);
  });

  test('a merge queue takes them all at once', async () => {
    const crowd = new Crowd({ isStrict: false });
    for (const { forge } of await crowd.open(3)) forge.hasMergeQueue = true;
    await crowd.settle();
    expect([crowd.states, crowd.updates]).toEqual([Array(3).fill('Waiting/InMergeQueue'), 0]);
    expect(crowd.members.map(({ status }) => status.internal?.landing)).toEqual(Array(3).fill(undefined));
  });
});

describe('a merge that is left to a person or a rule', () => {
  const manual = { repo: { merge: { policy: 'Manual' } } };

  test('under Manual the approved are updated in turn, and one that nobody merges is passed', async () => {
    const { crowd, members } = await inLine(3, manual);
    crowd.slowCI.clear();
    const updates = () => members.map(({ forge }) => forge.updates);
    expect(updates()).toEqual([0, 0, 0]);
    for (const { forge } of members.slice(0, 2)) forge.review('ann', 'approved');
    await crowd.settle();
    expect(updates()).toEqual([1, 0, 0]);
    await crowd.poll('15m');
    await crowd.settle();
    expect([updates(), crowd.states]).toEqual([[1, 1, 0], Array(3).fill('Waiting/AwaitingMerge')]);
  });

  test.each([
    ['a person', manual, 'Waiting/AwaitingMerge'],
    ['a rule', {}, 'Waiting/MergeBlocked (stalled)'],
  ])('what %s leaves unmerged is updated three times, and again after an approval', async (_, setup, state) => {
    const crowd = new Crowd(setup);
    const [member] = await crowd.open(1);
    member.forge.says = 'blocked';
    member.forge.review('ann', 'approved');
    for (const _ of numbers(6)) {
      crowd.base.push();
      await crowd.settle();
    }
    expect([crowd.updates, member.state]).toEqual([3, state]);
    member.forge.review('bob', 'approved');
    await crowd.settle();
    expect(crowd.updates).toBe(4);
  });
});

function deny(expedition, sha) {
  expedition.metadata.annotations = { 'expedition.dev/deny': sha };
}
