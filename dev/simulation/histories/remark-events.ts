import { type Events, type Scene, settingsOf } from './scene.ts';
import { type Author, listedBot, type Meaning, type Place, roles, type Said } from './talk.ts';

const meanings: Meaning[] = [
  { asks: 'request' },
  { asks: 'request' },
  { asks: 'question' },
  { asks: 'question' },
  { asks: 'nothing' },
  { asks: 'nothing', wait: true },
  { asks: 'request', wait: true },
];
const unhold: Meaning = { asks: 'nothing', command: '/unhold' };
const holdLabels = ['hold', 'do-not-merge/hold', 'WIP'];

function speak({ world, forge, talk, dice }: Scene, author: Author, meaning: Meaning) {
  const places: Place[] = world.expedition.spec.issue ? ['issue', 'issue'] : [];
  if (forge.pull) places.push('conversation', 'conversation', 'approval', 'thread', 'thread', 'thread');
  if (forge.pull && roles[author] !== 'unproven') places.push('review');
  if (forge.pull && roles[author] === 'writer' && !meaning.command && dice.chance(0.5)) places.push('internal note');
  const place = dice.pick(...places);
  const threadId = dice.pick(`thread${talk.said.length}`, ...forge.feedback.threads.flatMap(({ id }) => [id, id]));
  return talk.say(author, place, meaning, place === 'thread' ? threadId : undefined);
}

/** What people and bots say, and what they do to what was said. */
export function remarkEvents(scene: Scene): Events {
  const { world, forge, talk, dice } = scene;
  const { spec } = world.expedition;
  const writer = () => dice.pick('maintainer', 'owner');
  const namesake = settingsOf(scene).review.bots?.includes('rabbit') ? 'eve' : 'rabbit';
  const outsider = () => dice.pick('eve', namesake, 'lint[bot]');
  const remark = (author: Author) => speak(scene, author, dice.pick(...meanings));
  const someThread = () => dice.pick(...forge.feedback.threads);
  const reply = (author: Author) => {
    const thread = someThread();
    return forge.pull && talk.say(author, 'thread', dice.pick(...meanings), thread?.id ?? 'thread');
  };
  return {
    'a writer speaks': () => remark(writer()),
    'a writer speaks twice': () => [remark(writer()), remark(writer())],
    'someone unproven speaks': () => remark(dice.pick('uma', 'ulf')),
    'an outsider speaks': () => remark(outsider()),
    'the bot speaks': () => remark(listedBot),
    'the bot speaks twice': () => [remark(listedBot), remark(listedBot)],
    'a reply': () => reply(dice.pick('owner', 'maintainer', 'uma', listedBot)),
    'a writer replies to anyone': () => [reply(dice.pick(outsider(), 'uma', listedBot)), reply(writer())],
    'a reply in a resolved thread': () => {
      if (!forge.pull) return;
      const threadId = someThread()?.id ?? talk.say('owner', 'thread', { asks: 'request' }, 'thread').threadId ?? '';
      talk.resolve(threadId);
      world.now += 1000;
      talk.say(dice.pick('owner', 'uma'), 'thread', dice.pick(...meanings), threadId);
    },
    'an edit in a resolved thread': async () => {
      if (!forge.pull) return world.reconcile();
      const threadId = `thread${talk.said.length}`;
      const said = talk.say(writer(), 'thread', { asks: 'nothing' }, threadId);
      await world.after('20s');
      const wasRead = world.jobs.some(({ brief }) => brief.points.some(({ text }) => text.includes(said.word)));
      talk.resolve(threadId);
      await world.after('1s');
      if (wasRead) talk.edit(said, dice.pick(...meanings));
      await world.after('1s');
    },
    objection: () => forge.pull && talk.say(writer(), 'objection', { asks: 'request' }),
    'both writers object': () =>
      forge.pull &&
      (['maintainer', 'owner'] as const).map((author) => talk.say(author, 'objection', { asks: 'request' })),
    'an unproven objection': () => forge.doubt('una', dice.pick('changesRequested', 'comment', 'thread')),
    'an edit': () => {
      // No forge says when a thread was resolved, so there only an edit of what has been read can be told from the rest.
      const editable = talk.standing.filter(
        ({ command, threadId, author, sortedAs }) => !command && (!threadId || (sortedAs && author !== listedBot)),
      );
      const said = dice.pick(...editable);
      return said && talk.edit(said, said.place === 'objection' ? { asks: 'request' } : dice.pick(...meanings));
    },
    'a deletion': () => {
      // Nor can an unread reply be told from the first comment of its thread, once that is gone.
      const isRead = (said: Said) =>
        talk.standing.every((it) => it === said || it.threadId !== said.threadId || it.sortedAs);
      const said = dice.pick(...talk.standing.filter((it) => !it.threadId || isRead(it)));
      return said && talk.remove(said);
    },
    'the description is edited': () =>
      spec.issue && talk.describe(forge.pull && dice.chance(0.3) ? 'eve' : writer(), dice.pick(...meanings)),
    'a stranger and a writer edit the description': () =>
      spec.issue &&
      forge.pull &&
      (['eve', 'owner'] as const).map((author) => talk.describe(author, dice.pick(...meanings))),
    'a thread is resolved or reopened': () => {
      const thread = someThread();
      if (thread?.resolved) thread.resolved = false;
      else if (thread) talk.resolve(thread.id);
    },
    '/hold': () => speak(scene, dice.pick(writer(), writer(), 'uma'), { asks: 'nothing', command: '/hold' }),
    '/hold on record': () => Object.assign(world, { heldBy: 'maintainer' }),
    '/unhold': () => speak(scene, dice.pick(writer(), 'uma', outsider(), listedBot), unhold),
    'a command that nothing carries out': () =>
      speak(
        scene,
        writer(),
        dice.pick<Meaning>(
          { asks: 'nothing', wait: true, command: '/expedition cancel' },
          { asks: 'request', command: '/expedition steer' },
        ),
      ),
    'a label': () =>
      talk.label(forge.pull && (!spec.issue || dice.chance(0.5)) ? 'label' : 'issue label', dice.chance(0.5)),
    'a label on the issue': () => talk.label('issue label', true),
    'a hold label': () =>
      forge.pull && dice.chance(0.6)
        ? forge.pull.labels.push(dice.pick(...holdLabels))
        : forge.issue.labels.push('hold'),
    'a hold in the title': () => forge.edit({ title: '[DNM] feat: show the cart total' }),
    'the bot is asked': () => talk.askBot(),
    'the bot approves': () => talk.approve(listedBot),
  };
}

/** Someone tries to let the merge go on, who may have no say in it. */
export function tryToLetGo(scene: Scene): void {
  const { world, forge, talk, dice } = scene;
  const anyone = dice.pick('maintainer', 'owner', 'uma', 'ulf', 'eve', listedBot);
  // Those who have no say try first.
  if (/PointDeclined/.test(world.state) && dice.chance(0.5)) {
    speak(scene, dice.pick('uma', listedBot), unhold);
    talk.approve(listedBot);
    return;
  }
  dice.pick<() => unknown>(
    () => speak(scene, anyone, unhold),
    () => speak(scene, anyone, { asks: 'nothing', command: '/expedition approve' }),
    () => speak(scene, dice.pick('ulf', listedBot), unhold),
    () => talk.approve(dice.pick('maintainer', 'owner', listedBot)),
    () => forge.feedback.threads.map(({ id }) => talk.resolve(id)),
    () => relent(scene),
    () => relent(scene),
  )();
}

/** Everyone takes back what they hold against the merge. */
export function relent({ world, forge, talk }: Scene): void {
  world.heldBy = undefined;
  for (const said of talk.standing) if (said.place.endsWith('label')) talk.remove(said);
  forge.issue.labels = forge.issue.labels.filter((label) => label !== 'hold');
  forge.edit({ labels: [], title: 'feat: show the cart total' });
  forge.feedback.settleDoubts();
  for (const { threadId, author } of talk.standing)
    if (threadId && roles[author] === 'unproven') talk.resolve(threadId);
  for (const { author, verdict } of forge.feedback.verdicts)
    if (verdict === 'changesRequested') talk.approve(author as Author);
  talk.say('owner', forge.pull ? 'conversation' : 'issue', unhold);
}
