import { digest } from '../../lib/digest.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { listed } from '../../lib/text/wording.ts';
import type { Feedback, Thread } from '../../ports/feedback.ts';
import { isOurs } from '../publications/marker.ts';
import { findingIdIn } from '../publications/verdict.ts';
import { answerOf } from '../reads.ts';
import { asksSomething, outcomeOf } from '../remarks/answers.ts';
import { isPublished, publishIfAllowed } from '../situation.ts';
import type { GateSituation } from './gate.ts';
import type { Hearing } from './hearing.ts';
import { reviewRounds } from './rounds.ts';

const keyOf = (thread: Thread, step = 0) => `resolve:${digest(thread.id, 12)}:${step}`;

/** It is published, so a thread that a person opens again stays open. */
function resolve(situation: GateSituation, thread: Thread, step?: number): void {
  const { number } = situation.pullRequest;
  const action = { type: 'resolveThread', key: keyOf(thread, step), number, threadId: thread.id } as const;
  publishIfAllowed(situation, action, 'resolve a thread');
}

/** The finding that the thread is about, if the agent reviewer began it and nobody has answered. */
function ownFinding({ remarks }: Feedback, { id }: Thread): string | undefined {
  const [first, ...replies] = remarks.filter(({ threadId }) => threadId === id);
  return first && isOurs(first) && replies.length === 0 ? findingIdIn(first.body) : undefined;
}

/** The round that fixed the last thing asked for in the thread, if nothing in it is still open. */
function fixedBy(situation: GateSituation, { remarks }: Hearing, thread: Thread): number | undefined {
  const said = remarks.filter(({ threadId }) => threadId === thread.id);
  // Resolving it would end an unproven reviewer's objection.
  if (said.some(({ voice }) => voice === 'unproven')) return undefined;
  const outcomes = said.filter(asksSomething).map((remark) => outcomeOf(situation, remark));
  const last = outcomes.at(-1);
  return outcomes.every(Boolean) && last?.result === 'fixed' ? last.step.number : undefined;
}

/**
 * Call it when no hold stands, since resolving would lift one, and the review has nothing against this head: by then each
 * finding that had a round is gone.
 */
export function resolveFixedThreads(situation: GateSituation, hearing: Hearing): void {
  const rounds = reviewRounds(situation.status.steps ?? []);
  for (const thread of hearing.feedback.threads) {
    const finding = ownFinding(hearing.feedback, thread);
    const step = finding
      ? rounds.find(({ points }) => points?.includes(finding))?.number
      : fixedBy(situation, hearing, thread);
    // The outcome of the last try is still to be recorded when the thread already shows as resolved.
    const wasTried = step && situation.observed.outcomes.has(keyOf(thread, step));
    if (step && (!thread.resolved || wasTried)) resolve(situation, thread, step);
  }
}

/**
 * For a merge that the forge blocks, perhaps because it wants every thread resolved. Our lesser findings must not be
 * the cause, so their threads are resolved. Gives a sentence that names the rest.
 */
export function clearThreads(situation: GateSituation): string | undefined {
  const feedback = answerOf(situation.observed.forge.feedback);
  if (!feedback) return undefined;
  const open = feedback.threads.filter(({ resolved }) => !resolved);
  const isOursToResolve = (thread: Thread) => ownFinding(feedback, thread) && !isPublished(situation, keyOf(thread));
  for (const thread of open.filter(isOursToResolve)) resolve(situation, thread);
  const names = open
    .filter((thread) => !isOursToResolve(thread))
    .map(({ id, file, line }) => {
      const first = feedback.remarks.find(({ threadId }) => threadId === id);
      if (first?.isConfidential) return 'an internal one';
      const place = file ? ` on ${oneLine(file, 100)}${line ? `:${line}` : ''}` : '';
      return `${oneLine(first?.author ?? 'someone', 60)}'s${place}`;
    });
  return names.length > 0 ? `These threads are unresolved: ${listed(names)}.` : undefined;
}
