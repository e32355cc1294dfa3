import { describe, expect, test } from 'vitest';
import { Crowd } from '../../../dev/simulation/crowd.ts';

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
const oneFile = { isStrict: false, file: () => 'list.txt' };

describe('what landing costs', () => {
  test.each([10, 30])(
    '%i on a branch that must be up to date take one review and at most one update each',
    async (n) => {
      const crowd = new Crowd();
      await crowd.open(n);
      await crowd.settle();
      expect(crowd.merged).toEqual(numbers(n));
      expect([crowd.updates, crowd.reviews, [...crowd.stalls]]).toEqual([n - 1, n, []]);
      expect(new Set(crowd.members.flatMap(({ kinds }) => kinds))).toEqual(new Set(['Implement', 'Review']));
      // Its place changes with every merge, and its description does not.
      const edits = crowd.members.map(({ forge }) => forge.count('setPullRequestBody'));
      expect(Math.max(...edits)).toBeLessThanOrEqual(Math.min(...edits) + 3);
    },
  );

  test('20 that touch one file are each resolved once', async () => {
    const crowd = new Crowd(oneFile);
    await crowd.open(20);
    await crowd.settle();
    expect(crowd.merged).toEqual(numbers(20));
    expect([crowd.updates, crowd.reviews, [...crowd.stalls]]).toEqual([19, 39, []]);
  });

  test('3 that wait for a person cost nothing while 12 commits land, and one update each once approved', async () => {
    const crowd = new Crowd({ repo: { merge: { policy: 'Approval' } } });
    const members = await crowd.open(3);
    await crowd.settle();
    const comments = members.map(({ forge }) => forge.comments.length);
    for (const _ of numbers(12)) {
      crowd.base.push();
      await crowd.settle();
    }
    expect([crowd.updates, crowd.states]).toEqual([0, Array(3).fill('Waiting/AwaitingApproval')]);
    for (const { forge } of members) forge.review('ann', 'approved');
    await crowd.settle();
    expect([crowd.merged, crowd.updates, crowd.reviews, [...crowd.stalls]]).toEqual([[1, 2, 3], 3, 3, []]);
    expect(members.map(({ forge }) => forge.comments.length)).toEqual(comments);
  });

  test('conflicts that wait for a person are resolved one after the other, as long as that person keeps up', async () => {
    const crowd = new Crowd({ ...oneFile, repo: { merge: { policy: 'Approval' } } });
    const members = await crowd.open(5);
    await crowd.settle();
    for (const { forge } of members) {
      forge.review('ann', 'approved');
      await crowd.settle();
    }
    expect([crowd.merged, crowd.updates]).toEqual([numbers(5), 4]);
  });
});

test.each(['works', 'refused'])(
  'clean updates reach no cap, and the status stays small (own update: %s)',
  async (own) => {
    const crowd = new Crowd({ repo: { merge: { policy: 'Approval' } } });
    const [world] = await crowd.open(1);
    const { forge } = world;
    await crowd.settle();
    forge.ownUpdate = own;
    crowd.base.push();
    forge.review('ann', 'approved', forge.update());
    await crowd.poll();
    while (forge.updates < 25 && !world.condition('Stalled') && !world.status.finishedAt) {
      crowd.base.push();
      await crowd.advance();
    }
    await crowd.settle();
    expect([world.state, crowd.reviews]).toEqual(['Succeeded/Merged', 1]);
    expect(world.status.internal.landing.same).toHaveLength(12);
    expect(world.status.warnings).toEqual([expect.stringContaining('trunk has moved 10 times')]);
  },
);
