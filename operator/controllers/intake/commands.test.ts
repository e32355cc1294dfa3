import { describe, expect, test } from 'vitest';
import { anExpedition, aRepo, epoch } from '../../../dev/simulation/fixtures.ts';
import { timestamp } from '../../api/duration.ts';
import { annotations } from '../../api/group.ts';
import { intakeLedgerFormat } from '../../api/state/intake.ts';
import { commandMarker } from '../../pipeline/publications/marker.ts';
import { handleCommands } from './commands.ts';
import { commentHolds } from './holds.ts';
import { firstOfInterest } from './listening.ts';

const start = Date.parse(epoch);
const minute = 60_000;

/** A repository with the issue 42, its Expedition and its pull request 7. Only ann can write. */
class Repository {
  now = start;
  ledger = intakeLedgerFormat.schema.parse({ version: 1 });
  expedition = anExpedition();
  expeditions = [this.expedition];
  comments = [];
  reviews = [];
  requests = 0;
  /** What the Expedition and the ledger were as each reply was written. */
  seenAtReply = [];

  constructor(intake?) {
    this.repo = aRepo({ intake });
    Object.assign(this.expedition.status, { phase: 'Waiting', issue: { id: '42' }, pullRequest: { number: 7 } });
  }

  #note(place, body, author) {
    this.now += 1000;
    const id = String(this.comments.length);
    const comment = { id, issueId: String(place), number: place, author, own: author === 'bot', body };
    this.comments.push({ ...comment, createdAt: timestamp(this.now) });
    return comment;
  }

  /** Resolves to the reply, if there is one. */
  async say(place, body, author = 'ann') {
    const { id } = this.#note(place, body, author);
    await this.look();
    const mark = commandMarker(place < 40 ? 'pullRequest' : 'issue', id);
    return this.comments.find((comment) => comment.body.startsWith(mark))?.body.slice(mark.length + 1);
  }

  async review(body, author = 'ann') {
    this.now += 1000;
    this.reviews.push({ body, author, standing: this.#standing(author), own: false, at: timestamp(this.now) });
    await this.look();
  }

  #standing = (login) => ({ ann: 'writer', uma: 'unproven' })[login] ?? 'stranger';

  #ledgers = {
    peek: () => this.ledger,
    read: async () => this.ledger,
    update: async (_, apply) => {
      const next = structuredClone(this.ledger);
      apply(next);
      this.ledger = intakeLedgerFormat.schema.parse(next);
      return this.ledger;
    },
  };

  async held() {
    return (await commentHolds(this.#ledgers).hold(this.repo, this.expedition))?.message;
  }

  look() {
    const ask =
      (answer) =>
      async (...query) => {
        this.requests++;
        return answer(...query);
      };
    const side = (isHere) => ({
      commentsSince: ask((since) =>
        this.comments.filter(({ number, createdAt }) => isHere(number) && new Date(createdAt) >= since),
      ),
      discussion: (place) => ({
        comments: ask(() => this.comments.filter(({ number }) => number === Number(place))),
        add: ask((body) => {
          this.seenAtReply.push(structuredClone({ expedition: this.expedition, ledger: this.ledger }));
          return this.#note(Number(place), body, 'bot');
        }),
      }),
    });
    const patch = async (_, __, { metadata, spec }) => {
      Object.assign(this.expedition.spec, spec);
      this.expedition.metadata.annotations = { ...this.expedition.metadata.annotations, ...metadata.annotations };
    };
    return handleCommands({
      repo: this.repo,
      ledgers: this.#ledgers,
      cluster: { clock: { now: () => this.now }, client: { patch }, caches: { expeditions: { assume() {} } } },
      connection: {
        standing: ask(this.#standing),
        tracker: side((number) => number >= 40),
        forge: { ...side((number) => number < 40), feedback: ask(() => ({ remarks: this.reviews })) },
      },
      listeningSince: firstOfInterest(this.expeditions, start, this.now),
      expeditions: () => this.expeditions,
      wake() {},
    });
  }
}

describe.each([
  ['without intake', undefined],
  ['in a dry run', { dryRun: true }],
])('%s', (_, intake) => {
  test('commands to an Expedition are carried out, each before its reply', async () => {
    const repository = new Repository(intake);
    const { expedition } = repository;
    Object.assign(expedition.status.pullRequest, { headSha: 'a'.repeat(40), headSeenAt: epoch });
    for (const command of ['steer Use cents.', 'approve', 'cancel', 'retry'])
      await repository.say(7, `/expedition ${command}`);
    await repository.say(42, '/hold');
    const [steered, approved, cancelled, retried, held] = repository.seenAtReply;
    expect(steered.expedition.spec.steer).toEqual(['Use cents.']);
    expect(approved.expedition.metadata.annotations[annotations.approve]).toBe('a'.repeat(40));
    expect([cancelled.expedition.spec.cancel, retried.expedition.spec.cancel]).toEqual([true, false]);
    expect(retried.expedition.metadata.annotations).toHaveProperty([annotations.retry]);
    expect(held.ledger.holds).toEqual({ 42: 'ann' });
    expect(await repository.held()).toContain('ann said /hold');
  });

  test.each(['/expedition run', '/expedition retry', '/breakdown specs/cart.md'])(
    '%s starts nothing, which a writer is told and a stranger is not',
    async (command) => {
      const repository = new Repository(intake);
      expect(await repository.say(43, command)).toMatch(/^Not started\..*needs `intake`/);
      expect(await repository.say(43, command, 'mallory')).toBeUndefined();
    },
  );

  test('the forge is asked nothing while no Expedition could take a command', async () => {
    const repository = new Repository(intake);
    const ended = anExpedition();
    ended.status.phase = 'Succeeded';
    const prompt = anExpedition();
    delete prompt.spec.issue;
    repository.expeditions = [ended, prompt, anExpedition({ dryRun: true })];
    await repository.say(42, '/expedition retry');
    expect([repository.requests, repository.ledger.commands]).toEqual([0, undefined]);
  });
});

test('a /hold that is about no Expedition is left to other bots, also once intake is on', async () => {
  const repository = new Repository();
  expect(await repository.say(8, '/hold')).toBeUndefined();
  repository.now += 2 * minute;
  await repository.look();
  repository.repo = aRepo({ intake: {} });
  await repository.look();
  expect([repository.ledger.holds, repository.comments.length]).toEqual([{}, 1]);
});

test('a /hold on a pull request that is not on record yet counts once it is', async () => {
  const repository = new Repository();
  delete repository.expedition.status.pullRequest;
  await repository.say(7, '/hold');
  repository.expedition.status.pullRequest = { number: 7 };
  await repository.look();
  expect(await repository.held()).toBeDefined();
});

test('what was said before an Expedition was created is no order to it', async () => {
  const repository = new Repository();
  await repository.look();
  repository.expedition.metadata.creationTimestamp = timestamp(start + minute);
  expect(await repository.say(42, '/expedition cancel')).toBeUndefined();
  expect(repository.expedition.spec.cancel).toBe(false);
});

test.each([
  ['began under this process', 10 * minute, start],
  ['has not begun', undefined, start],
  ['is older', minute, start + 5 * minute],
])('comments count from the creation of an Expedition unless it is older: it %s', (_, beganAfter, since) => {
  const expedition = anExpedition();
  if (beganAfter) expedition.status.conditions = [{ lastTransitionTime: timestamp(start + beganAfter) }];
  expect(firstOfInterest([expedition], start + 5 * minute, start + 20 * minute)).toBe(timestamp(since));
});

describe('a /hold', () => {
  test.each([7, 42])('from before the pull request was linked to its issue is lifted from #%s', async (place) => {
    const repository = new Repository({});
    repository.expeditions = [];
    await repository.say(7, '/hold');
    repository.expeditions = [repository.expedition];
    expect(await repository.held()).toBeDefined();
    await repository.say(place, '/unhold');
    expect(await repository.held()).toBeUndefined();
  });

  test("is lifted by a writer's later /unhold in a review, and by no other", async () => {
    const repository = new Repository();
    await repository.review('/unhold');
    await repository.say(42, '/hold');
    for (const author of ['mallory', 'uma']) await repository.review('/unhold', author);
    expect(await repository.held()).toBeDefined();
    await repository.review('/unhold');
    expect([await repository.held(), repository.ledger.heldAt]).toEqual([undefined, {}]);
  });

  test.each([
    ['/unhold', undefined],
    ['Thanks.', expect.any(String)],
  ])('outlasts a time in which no comment was read, unless that had an /unhold: %s', async (words, held) => {
    const repository = new Repository();
    await repository.say(42, '/hold');
    repository.expeditions = [];
    await repository.say(42, words);
    repository.now += minute;
    repository.expedition.metadata.creationTimestamp = timestamp(repository.now);
    repository.expeditions = [repository.expedition];
    await repository.look();
    expect(await repository.held()).toEqual(held);
  });

  test('is not said to be over while a label holds', async () => {
    const repository = new Repository();
    const message = 'The pull request has the label hold. Take it off to go on.';
    const conditions = [{ type: 'Succeeded', status: 'Unknown', reason: 'OnHold', message }];
    Object.assign(repository.expedition.status, {
      phase: 'Waiting',
      message,
      conditions,
      pullRequest: { number: 7, url: 'https://example.com/pull/7' },
    });
    expect(await repository.say(7, '/unhold')).toBe(
      `That lifts any \`/hold\`, but not this.\n\n**Waiting.** ${message}`,
    );
  });

  test('need not have been said for an /unhold to be taken', async () => {
    const repository = new Repository();
    expect(await repository.say(7, '/unhold')).toBe('No longer on hold.');
    expect(await repository.say(7, '/unhold', 'uma')).toBe('Any hold of yours is lifted.');
  });
});
