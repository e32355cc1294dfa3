import { sameName } from '../../lib/text/case.ts';
import type { Verdict } from '../../ports/feedback.ts';
import { parseCommand } from '../slash-command.ts';
import type { Noted } from './ledger.ts';

const verbOf = (remark: Noted) =>
  remark.voice === 'bot' || remark.subject ? undefined : parseCommand(remark.body)?.verb;

/** Editing a comment does not give its command again. */
const givenAt = ({ at }: Noted): number => Date.parse(at);

/** A writer lifts anyone's hold, and anyone else only their own. */
const lifts = (later: Noted, held: Noted): boolean =>
  verbOf(later) === 'unhold' &&
  givenAt(later) >= held.saidAt &&
  (later.standing === 'writer' || sameName(later.author, held.author));

const standing = (remarks: Noted[], holds: (remark: Noted) => boolean): Noted[] =>
  remarks.filter(
    (remark, index) =>
      holds(remark) && !remark.isResolved && !remarks.slice(index + 1).some((later) => lifts(later, remark)),
  );

/** `remarks` are oldest first, here and below. */
export const commandHolds = (remarks: Noted[]): Noted[] => standing(remarks, (remark) => verbOf(remark) === 'hold');

/** Another writer's approval does not lift one: they may not have read it. */
export function waits(remarks: Noted[], verdicts: Verdict[]): Noted[] {
  const isWithdrawn = ({ author, saidAt }: Noted) =>
    verdicts.some((each) => each.verdict === 'approved' && sameName(each.author, author) && timeOf(each) > saidAt);
  return standing(
    remarks,
    (remark) => remark.entry.wait === true && verbOf(remark) !== 'unhold' && !isWithdrawn(remark),
  );
}

const timeOf = ({ at }: Verdict): number => Date.parse(at ?? '');

/** Whether a person has let the merge go on at `time` or later. */
export function isLetGoSince(time: number, remarks: Noted[], approvals: Verdict[]): boolean {
  const letsGo = (remark: Noted) => remark.voice === 'person' && ['unhold', 'approve'].includes(verbOf(remark) ?? '');
  return (
    remarks.some((remark) => letsGo(remark) && givenAt(remark) >= time) ||
    approvals.some((each) => timeOf(each) >= time)
  );
}
