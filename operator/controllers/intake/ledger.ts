import type { Expedition } from '../../api/expedition.ts';
import { annotations } from '../../api/group.ts';
import { onlyReviews } from '../../api/missions.ts';
import type { IntakeLedger } from '../../api/state/intake.ts';
import { runOf } from '../../pipeline/step-history.ts';

const maxRemembered = 8000;

export const pullRequestSubject = (number: number): string => `pr-${number}`;

export const pullRequestIn = (subject: string): number | undefined =>
  Number(/^pr-(\d+)$/.exec(subject)?.[1]) || undefined;

/** The issue or adopted pull request that an Expedition has claimed. */
export function claimedSubject({ spec, status }: Pick<Expedition, 'spec' | 'status'>): string | undefined {
  if (spec.dryRun || onlyReviews({ spec, status })) return undefined;
  return spec.pullRequest ? pullRequestSubject(spec.pullRequest) : status.issue?.id;
}

export function markServed(ledger: IntakeLedger, subject: string, time: string): void {
  const known = ledger.served[subject];
  if (known === undefined || Date.parse(time) > Date.parse(known)) ledger.served[subject] = time;
}

/** From the moment that a claim may have been sent until it has been taken off again. */
function holdsClaim({ status }: Expedition): boolean {
  const published = (action: string) => status.published?.some(({ key }) => key === `${action}:${runOf(status)}`);
  const sent = published('claim') || status.conditions?.some(({ reason }) => reason === 'Claiming');
  return Boolean(sent) && !published('release-issue');
}

/** Brings the ledger up to date with these Expeditions. */
export function remember(ledger: IntakeLedger, expeditions: Expedition[]): void {
  for (const expedition of expeditions) {
    const { metadata, status } = expedition;
    // The operator may have died between creating it and counting it.
    const number = Number(metadata.annotations?.[annotations.intakeNumber]);
    if (Number.isSafeInteger(number) && number > ledger.started) ledger.started = number;
    const subject = claimedSubject(expedition);
    if (!subject) continue;
    markServed(ledger, subject, metadata.annotations?.[annotations.vouchedAt] ?? metadata.creationTimestamp);
    if (status.finishedAt) markServed(ledger, subject, status.finishedAt);
    if (holdsClaim(expedition)) ledger.claimed[subject] = metadata.uid;
    else if (ledger.claimed[subject] === metadata.uid) delete ledger.claimed[subject];
  }

  const served = Object.entries(ledger.served);
  if (served.length <= maxRemembered) return;
  ledger.served = Object.fromEntries(
    served.sort(([, a], [, b]) => Date.parse(b) - Date.parse(a)).slice(0, maxRemembered),
  );
}
