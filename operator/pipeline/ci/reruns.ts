import { timestamp } from '../../api/duration.ts';
import { type ChecksState, maxFailed } from '../../api/internal/checks.ts';
import { short } from '../../lib/text/wording.ts';
import type { Check } from '../../ports/forge.ts';
import { isRefusal, request, type StageSituation, warn } from '../situation.ts';
import { type Wait, wait } from '../stage-result.ts';
import { runOf } from '../step-history.ts';
import { namesOf } from './check-names.ts';

type Reruns = NonNullable<ChecksState['reruns']>;

/** How long a forge may go on showing the old failure. */
const patience = 2 * 60_000;

/**
 * Has failed jobs run again, `ci.reruns` times for each commit. Undefined once a fix is the way on. The attempts that
 * failed are stored before the forge is asked, and a result counts as new only when it is of another attempt.
 */
export function rerunFailed(situation: StageSituation, state: ChecksState, failed: Check[]): Wait | undefined {
  const run = runOf(situation.status);
  const last = state.reruns?.run === run ? state.reruns : undefined;
  if (last?.givenUp) return undefined;
  const unanswered = failed.filter(({ attempt }) => attempt && last?.attempts.includes(attempt));
  if (last && unanswered.length > 0) return awaitRerun(situation, state, last, unanswered);

  const count = (last?.count ?? 0) + 1;
  const repeatable = failed.filter(({ attempt }) => attempt);
  const attempts = [...new Set(repeatable.flatMap(({ attempt }) => attempt ?? []))];
  // So many failures are not chance.
  if (count > situation.repo.ci.reruns || attempts.length === 0 || attempts.length > maxFailed) return undefined;
  state.reruns = { run, count, attempts };
  return awaitRerun(situation, state, state.reruns, repeatable);
}

function awaitRerun(situation: StageSituation, { head = '' }: ChecksState, reruns: Reruns, checks: Check[]) {
  const { now } = situation;
  const { run, count, attempts } = reruns;
  const names = namesOf(checks);
  const giveUp = (why: string) => {
    reruns.givenUp = true;
    warn(situation, `Could not run ${names} again: ${why}`);
    return undefined;
  };

  const action = { type: 'rerunChecks', key: `rerun:${head}:${run}:${count}`, attempts } as const;
  const outcome = situation.observed.outcomes.get(action.key);
  if (reruns.taken) {
    if (now >= deadlineOf(reruns)) return giveUp('the forge started nothing.');
  } else {
    if (outcome?.ok === false) {
      reruns.askedAt ??= timestamp(now);
      if (isRefusal(outcome.fault) || now >= deadlineOf(reruns)) return giveUp(outcome.fault.message);
    }
    if (request(situation, action).done) Object.assign(reruns, { taken: true, askedAt: timestamp(now) });
  }

  const message = `${names} failed on ${short(head)}. Asked for a re-run (${count} of ${situation.repo.ci.reruns}) before paying for a fix.`;
  return wait('ChecksRerunning', message, now < deadlineOf(reruns) ? { until: deadlineOf(reruns) } : {});
}

const deadlineOf = ({ askedAt }: Reruns) => (askedAt ? Date.parse(askedAt) + patience : Number.POSITIVE_INFINITY);
