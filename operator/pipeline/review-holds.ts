import type { Remark } from '../ports/feedback.ts';
import { isOurs } from './publications/marker.ts';
import { parseCommand } from './slash-command.ts';

const isHoldCommand = ({ body }: Remark) => ['hold', 'unhold'].includes(parseCommand(body)?.verb ?? '');

/** Intake reads commands in comments only, and people type /hold into a review too. The last word there counts. */
export function holdAmong(remarks: Remark[]): Remark | undefined {
  const last = remarks.findLast((remark) => !isOurs(remark) && isHoldCommand(remark));
  return last && parseCommand(last.body)?.verb === 'hold' ? last : undefined;
}

/** It says nothing that the agent could act on. */
export const isOnlyHoldCommand = ({ body }: Remark): boolean =>
  /^\/(expedition )?(unhold|hold( cancel)?)$/i.test(body.trim());

export const howToLift =
  'To go on, submit a Comment review that says `/unhold`, or resolve the thread that has the `/hold`.';
