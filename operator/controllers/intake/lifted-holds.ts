import { isServiceError } from '../../lib/http/service-error.ts';
import { isOurs } from '../../pipeline/publications/marker.ts';
import { parseCommand } from '../../pipeline/slash-command.ts';
import type { Standing } from '../../ports/tracker.ts';
import { applyHold, heldSubjects, subjectsOf } from './holds.ts';
import { pullRequestIn } from './ledger.ts';
import type { CommandPass } from './pass.ts';

interface Word {
  verb: 'hold' | 'unhold';
  author: string;
  standing: Standing;
  at: number;
}

function holdVerbOf(text: { own: boolean; body: string }): Word['verb'] | undefined {
  const verb = isOurs(text) ? undefined : parseCommand(text.body)?.verb;
  return verb === 'hold' || verb === 'unhold' ? verb : undefined;
}

async function wordsOn({ connection }: CommandPass, subject: string): Promise<Word[]> {
  const words: Word[] = [];
  const number = pullRequestIn(subject);
  if (number) {
    for (const remark of (await connection.forge.feedback(number)).remarks) {
      const verb = holdVerbOf(remark);
      if (verb) words.push({ verb, author: remark.author, standing: remark.standing, at: Date.parse(remark.at) });
    }
    return words;
  }
  for (const comment of await connection.tracker.discussion(subject).comments()) {
    const { author, createdAt } = comment;
    const verb = holdVerbOf(comment);
    if (!verb) continue;
    const standing = await connection.standing(author, { issue: subject });
    words.push({ verb, author, standing, at: Date.parse(createdAt) });
  }
  return words;
}

/** Applies every /unhold in `place` that came after the last /hold on `subjects`. */
async function liftFrom(pass: CommandPass, place: string, subjects: string[]): Promise<void> {
  const found = await wordsOn(pass, place).catch((error: unknown) => {
    if (isServiceError(error, 'Forbidden', 'NotFound', 'Refused')) return [];
    throw error;
  });
  const words = found.filter(({ standing }) => standing !== 'stranger');
  const lastHold = words.findLast(({ verb }) => verb === 'hold')?.at;
  await pass.ledgers.update(pass.repo.metadata, (ledger) => {
    for (const subject of subjects) {
      const noted = ledger.heldAt?.[subject];
      const heldAt = noted ? Date.parse(noted) : (lastHold ?? Infinity);
      for (const { verb, author, standing, at } of words) {
        if (verb === 'unhold' && at > heldAt)
          applyHold(ledger, subject, verb, { login: author, trusted: standing === 'writer' });
      }
    }
  });
}

/** An /unhold that was said while comments were not read. */
export async function liftMissed(pass: CommandPass): Promise<void> {
  for (const subject of heldSubjects(await pass.ledgers.read(pass.repo.metadata)))
    await liftFrom(pass, subject, [subject]);
}

/** An /unhold in a review or on the diff, which is not among a repository's comments. */
export async function liftInReviews(pass: CommandPass): Promise<void> {
  const held = () => heldSubjects(pass.ledgers.peek(pass.repo.metadata) ?? { holds: {} });
  for (const expedition of held().length > 0 ? pass.expeditions() : []) {
    const subjects = subjectsOf(expedition);
    const place = subjects.find((subject) => pullRequestIn(subject));
    const isHeld = () => subjects.some((subject) => held().includes(subject));
    if (!place || expedition.status.finishedAt || !isHeld()) continue;
    await liftFrom(pass, place, subjects);
    if (!isHeld()) pass.wake(expedition);
  }
}
