import { commandMarker } from '../publications/marker.ts';
import type { Noted } from '../remarks/ledger.ts';
import { parseCommand } from '../slash-command.ts';
import { type Wait, wait } from '../stage-result.ts';
import type { GateSituation } from './gate.ts';
import type { Hearing } from './hearing.ts';

const patience = 5 * 60_000;

/** The verb of a command that a merge would overtake, if nothing shows that it has been carried out. */
function pendingVerb({ expedition }: GateSituation, { ours }: Hearing, remark: Noted) {
  const { body, voice, subject, on, commentId, saidAt, entry } = remark;
  const command = voice === 'person' && !subject ? parseCommand(body) : undefined;
  if (command?.verb !== 'steer' && command?.verb !== 'cancel') return undefined;
  if (saidAt < Date.parse(expedition.metadata.creationTimestamp)) return undefined;
  if (command.verb === 'steer' && expedition.spec.steer?.includes(command.text)) return undefined;
  // Editing a comment does not give its command again.
  const isAnswered = commentId && !entry.edited && ours.some(({ body }) => body.includes(commandMarker(on, commentId)));
  return isAnswered ? undefined : command.verb;
}

/**
 * Another controller carries out the commands in comments. Where it does not, as in a review, a steering message is a
 * request, and `cancel` holds the merge.
 */
export function awaitCommands(situation: GateSituation, hearing: Hearing): Wait | undefined {
  const deadlines: number[] = [];
  for (const remark of hearing.remarks) {
    const { entry, commentId } = remark;
    const verb = pendingVerb(situation, hearing, remark);
    if (!verb) continue;
    const deadline = Date.parse(entry.seenAt) + (commentId && !entry.edited ? patience : 0);
    if (situation.now < deadline) deadlines.push(deadline);
    else if (verb === 'steer') entry.asks = 'request';
    else entry.wait = true;
  }
  if (deadlines.length === 0) return undefined;
  return wait('Listening', 'A command in a comment is yet to be carried out.', { until: Math.min(...deadlines) });
}
