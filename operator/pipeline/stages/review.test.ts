import { describe, expect, test } from 'vitest';
import { exited, failed, findings, unchanged } from '../../../dev/simulation/results.ts';
import { auto, inReview, opened, passCI } from '../../../dev/simulation/scenes.ts';
import { World } from '../../../dev/simulation/world.ts';

const said = ({ forge }) => forge.comments.map(({ body }) => body).join('\n');

async function round(world, review, fix?) {
  await world.finish(review);
  await world.finish(fix);
  await passCI(world);
}

describe('the agent reviewer', () => {
  test('findings go to a fix, most severe first, and the fix goes through CI and review', async () => {
    const world = await inReview();
    await world.finish(findings(2, 0));
    expect(world.running.step).toMatchObject({ kind: 'FixReview', points: ['2.2', '2.1'] });
    await world.finish();
    expect(world.state).toBe('Waiting/ChecksPending');
    expect(said(world)).toContain(`**Fixed** in ${world.forge.head}`);
    await passCI(world);
    await world.finish();
    expect(world.state).toBe('Waiting/AwaitingMerge');
    expect(world.forge.statuses.map(({ state }) => state)).toEqual(['failure', 'success']);
  });

  test('reviewer and fixer never agree: stops at maxRounds and asks a person', async () => {
    const world = await inReview({ repo: auto });
    const declined = { ...unchanged, reply: { disposition: 'declined', explanation: 'It is intended.' } };
    for (const _ of [1, 2, 3]) await round(world, findings(2), declined);
    await world.finish(findings(2));
    expect(world.state).toBe('Waiting/RoundsExhausted (stalled)');
    expect(world.status.review).toEqual({ rounds: 3, stagnant: true });
    expect(said(world).match(/\*\*Declined\.\*\* It is intended\./g)).toHaveLength(3);
  });

  test('a point that is out of scope gets one issue, through repeats and lost replies', async () => {
    const world = await inReview();
    world.forge.losingReply.add('createIssue').add('discussion');
    const later = { reply: { disposition: 'outOfScope', explanation: 'Another time.', followUpTitle: 'Round it' } };
    await world.finish(findings(2));
    await world.after('1m');
    await world.finish(later);
    world.restart();
    await passCI(world);
    await round(world, findings(2), later);
    expect(world.forge.filed.map(({ title }) => title)).toEqual(['Round it']);
    expect([world.forge.comments.length, world.forge.feedback.reviews.length]).toEqual([2, 2]);
  });

  test.each([
    ['a minor finding', findings(2), () => {}, 'Succeeded/Merged'],
    ['a P0', findings(2, 0), () => {}, 'Waiting/RoundsExhausted (stalled)'],
    [
      'an objection',
      findings(2),
      (f) => f.feedback.decide('ann', 'changesRequested', f.head),
      'Waiting/RoundsExhausted (stalled)',
    ],
    ['red CI', findings(2), (f) => f.report('failed'), 'Waiting/FixesExhausted (stalled)'],
  ])('onExhausted: Merge, with %s', async (_, result, arrange, state) => {
    const review = { maxRounds: 0, onExhausted: 'Merge' };
    const world = await inReview({ repo: { ...auto, review, ci: { maxFixes: 0 } } });
    arrange(world.forge);
    await world.finish(result);
    expect(world.state).toBe(state);
  });

  test.each([
    ['called no model', { receipt: { requests: 0 } }],
    ['left no receipt', { receipt: null }],
    ['returned no list of findings', { report: { findings: undefined } }],
  ])('a review that %s is no review', async (_, result) => {
    const world = await inReview({ repo: auto });
    await world.finish(result);
    expect(world.state).toBe('Waiting/RetryBackoff');
  });

  test('a push stops the review of the older commit', async () => {
    const world = await inReview();
    world.forge.push();
    await world.reconcile();
    expect([world.state, world.status.steps[1].reason]).toEqual(['Waiting/ChecksPending', 'Superseded']);
  });

  test.each([
    [200, true, ['Review']],
    [201, false, ['Review']],
    [201, true, ['Polish', 'Review']],
  ])('with %i lines and polish %s, the steps are %j', async (changedLines, polish, kinds) => {
    const world = await opened({ repo: { review: { polish } } });
    world.forge.edit({ changedLines });
    for (const _ of kinds) {
      await passCI(world);
      await world.finish();
    }
    expect([world.state, world.kinds.slice(1)]).toEqual(['Waiting/AwaitingMerge', kinds]);
  });
});

describe('the review command', () => {
  const repo = { ...auto, commands: { review: 'lint' }, review: { agent: false } };

  test.each([exited(127), exited(1, 'Rate limit exceeded'), exited(0, 'Rate limit exceeded'), failed('SetupFailed')])(
    'is Skipped when broken, which not even an approval lets the operator merge (%#)',
    async (result) => {
      const world = await inReview({ repo });
      world.forge.review('ann', 'approved');
      await world.finish(result);
      expect([world.condition('Reviewed').reason, world.forge.merges]).toEqual(['Skipped', []]);
      expect(world.status.warnings.join()).toContain('skipped');
      await world.annotate('bounceReview', '1');
      await world.finish();
      expect(world.state).toBe('Succeeded/Merged');
    },
  );

  test.each([exited(1, 'It is wrong'), exited(0, '[P3] a nit')])('has findings with %j', async (result) => {
    const world = await inReview({ repo });
    await world.finish(result);
    expect(world.running.step.kind).toBe('FixReview');
  });
});

describe('people', () => {
  async function objected() {
    const world = await inReview({ repo: auto });
    world.forge.review('ann', 'changesRequested');
    await round(world, findings());
    await world.finish();
    return world;
  }

  test('the fix is pushed and the reviewer never returns: one fix step, then waiting for that reviewer', async () => {
    const world = await objected();
    await world.after('7d');
    expect(world.state).toBe('Waiting/AwaitingReviewer (stalled)');
    expect(world.status.message).toContain('ann');
    expect(world.kinds).toEqual(['Implement', 'Review', 'FixReview', 'Review']);
  });

  test('approved by one person, changes requested by another: no merge', async () => {
    const world = await objected();
    world.forge.review('bob', 'approved');
    await world.reconcile();
    expect(world.forge.merges).toEqual([]);
    world.forge.review('ann', 'approved');
    await world.reconcile();
    expect(world.state).toBe('Succeeded/Merged');
  });

  test('a bounce asks people and the agent again, once', async () => {
    const world = await objected();
    await world.annotate('bounceReview', '1');
    await world.finish();
    expect([world.forge.reviewRequests, world.running]).toEqual([[['ann'], ['ann']], undefined]);
    expect(world.status.handled.bounceReview).toBe('1');
  });

  test('whoever asked for changes is asked again once, when the fix is ready for them', async () => {
    const world = await inReview({ repo: auto });
    world.forge.review('ann', 'changesRequested');
    await round(world, findings());
    expect(world.forge.reviewRequests).toEqual([]);
    await world.finish();
    world.restart();
    await world.after('1h');
    expect(world.forge.reviewRequests).toEqual([['ann']]);
  });
});

describe('what is paid for', () => {
  const onLines = (...priorities) => ({
    report: {
      findings: priorities.map((priority, index) => ({ priority, file: 'a.ts', line: index + 1, text: 'No.' })),
    },
  });
  const resolved = ({ forge }) => forge.feedback.threads.map((thread) => thread.resolved);

  test('rounds of 10 findings, 3, and one nit: the nit is posted on its line and blocks nothing', async () => {
    const world = await inReview({ repo: auto });
    await round(world, onLines(...Array(10).fill(2)));
    await round(world, onLines(1, 2, 2));
    await world.finish(onLines(4));
    expect([world.state, world.status.review.rounds]).toEqual(['Succeeded/Merged', 2]);
    const { body, comments } = world.forge.feedback.reviews.at(-1);
    expect(body).toContain('1 minor finding not blocking');
    expect(comments).toEqual([{ file: 'a.ts', line: 1, body: expect.stringContaining('**P4**, not blocking') }]);
    expect(resolved(world)).toEqual([...Array(13).fill(true), false]);
    expect(world.forge.statuses.at(-1)).toMatchObject({ state: 'success', description: '1 minor finding' });
  });

  test('a nit that outlasts a round is posted once', async () => {
    const nit = { priority: 4, file: 'b.ts', line: 7, text: 'The name could be shorter.' };
    const world = await inReview({ repo: auto });
    await round(world, { report: { findings: [...onLines(1).report.findings, nit] } });
    await world.finish({ report: { findings: [nit, { ...nit, line: 9 }] } });
    const { body, comments } = world.forge.feedback.reviews.at(-1);
    expect(body).toMatch(/2 minor findings not blocking.*Not repeated here: 1 minor finding/s);
    expect(comments).toMatchObject([{ line: 9 }]);
  });

  test('where the branch requires resolved conversations, our nits are resolved and the rest are named', async () => {
    const world = await inReview({ repo: auto });
    world.forge.edit({ mergeability: 'blocked' });
    world.forge.feedback.say('eve', 'Hm.', { standing: 'stranger', threadId: 't' });
    await world.finish(onLines(4));
    await world.after('2m');
    expect([world.state, resolved(world)]).toEqual(['Waiting/MergeBlocked (stalled)', [false, true]]);
    expect(world.status.message).toContain("These threads are unresolved: eve's on src/cart.ts:3.");
  });

  test.each([
    ['P0', ['2.2']],
    ['P2', ['2.2', '2.3']],
    ['P4', ['2.2', '2.3', '2.1']],
  ])('with blockAt %s, the round has %j', async (blockAt, points) => {
    const world = await inReview({ repo: { review: { blockAt } } });
    await world.finish(findings(4, 0, 2));
    expect(world.running.step.points).toEqual(points);
  });

  test('a review with only nits stands after a round that changed nothing', async () => {
    const world = await inReview({ repo: auto });
    world.forge.review('ann', 'changesRequested');
    await world.finish(findings(4));
    await world.finish(unchanged);
    expect(world.kinds).toEqual(['Implement', 'Review', 'FixReview']);
  });

  test("someone else's pull request is not polished", async () => {
    const world = new World({ expedition: { pullRequest: 7 } });
    world.forge.open({ changedLines: 900 });
    await passCI(world);
    expect(world.kinds).toEqual(['Review']);
  });
});

describe('a reviewer whose write access is unproven', () => {
  test.each([
    ['changesRequested', 'until its author approves or it is dismissed'],
    ['comment', 'approves after it'],
    ['thread', 'until its thread is resolved'],
  ])('holds the merge with a %s, gets no fix, and is told once', async (objection, ending) => {
    const world = await inReview({ repo: auto });
    world.forge.doubt('uma', objection);
    await world.finish();
    world.restart();
    await world.after('1m');
    expect(world.state).toBe('Waiting/UnprovenObjection (stalled)');
    expect(world.status.message).toContain(ending);
    expect(world.jobs.map(({ step }) => step.kind)).toEqual(['Implement', 'Review']);
    expect(said(world).match(/The reviews of uma can hold the merge/g)).toHaveLength(1);

    world.forge.feedback.settleDoubts();
    await world.reconcile();
    expect(world.forge.pull.state).toBe('merged');
  });

  test('is not passed over by review.onExhausted', async () => {
    const world = await inReview({ repo: { ...auto, review: { maxRounds: 0, onExhausted: 'Merge' } } });
    world.forge.doubt('uma', 'comment');
    await world.finish(findings(2));
    expect(world.forge.pull.state).toBe('open');
    expect(world.forge.statuses.map(({ state }) => state)).toEqual(['failure']);
  });
});
