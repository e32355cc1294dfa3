import type { Reply } from '../../../agent-image/protocol/report.ts';
import type { Step } from '../../api/expedition-status.ts';
import type { Point, StepRecord } from '../../api/state/step.ts';
import { editedPullRequest } from '../pull-request-edits.ts';
import type { Situation } from '../situation.ts';
import { type Noted, roundFor } from './ledger.ts';

/** How the implementer dealt with a remark. `declined` is all that is short of doing what was asked. */
export interface Outcome {
  step: Step;
  result: 'fixed' | 'answered' | 'declined';
  /** The agent replied to a request as if it were a question. */
  isOnlyAnswered?: boolean;
}

export const commitOf = (step: Step, record: StepRecord | undefined): string | undefined =>
  step.pushedSha ?? (step.state === 'Succeeded' ? record?.report?.headSha : undefined);

export const replyTo = (point: Point | undefined, record: StepRecord | undefined): Reply | undefined =>
  record?.report?.replies?.find(({ pointId }) => pointId === point?.id);

/** Undefined while no round has had it. */
export function outcomeOf({ status, observed }: Situation, { id, threadId, entry }: Noted): Outcome | undefined {
  const step = roundFor(status, entry);
  if (!step) return undefined;
  const record = observed.records.get(step.number);
  const point = record?.points.find((each) => each.id === id || (threadId !== undefined && each.threadId === threadId));
  const { disposition } = replyTo(point, record) ?? {};
  if (disposition === 'fixed' && (commitOf(step, record) || editedPullRequest(step, record)))
    return { step, result: 'fixed' };
  if (disposition !== 'answered') return { step, result: 'declined' };
  // To call a request a question would be a way round the person.
  return entry.asks === 'question' ? { step, result: 'answered' } : { step, result: 'declined', isOnlyAnswered: true };
}

export const asksSomething = ({ entry }: Noted): boolean => entry.asks === 'request' || entry.asks === 'question';

/** What is still to go to the implementer. */
export const unanswered = ({ status }: Situation, remarks: Noted[]): Noted[] =>
  remarks.filter(
    (remark) =>
      remark.voice !== 'unproven' && asksSomething(remark) && !remark.isResolved && !roundFor(status, remark.entry),
  );
