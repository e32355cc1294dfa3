import type { Expedition } from '../../api/expedition.ts';
import type { IntakeLedger } from '../../api/state/intake.ts';
import type { StateFiles } from '../../lib/state/state-files.ts';
import { hasName, sameName } from '../../lib/text/case.ts';
import { listed } from '../../lib/text/wording.ts';
import type { Hold, HoldSource } from '../../ports/extension.ts';
import { claimedSubject, pullRequestSubject } from './ledger.ts';

type Holds = Pick<IntakeLedger, 'holds' | 'unprovenHolds' | 'heldAt'>;

export const heldSubjects = ({ holds, unprovenHolds }: Holds): string[] => Object.keys({ ...holds, ...unprovenHolds });

/** Who has said /hold, as a message names them. */
export function holdersOf({ holds, unprovenHolds }: Holds, ...subjects: string[]): string | undefined {
  const all = subjects.flatMap((subject) => [holds[subject] ?? [], unprovenHolds?.[subject] ?? []].flat());
  return listed([...new Set(all)]) || undefined;
}

/** A trusted person's /unhold lifts every hold. Anyone else's lifts only their own. */
export function applyHold(
  ledger: Holds,
  subject: string,
  verb: 'hold' | 'unhold',
  { login, trusted, at }: { login: string; trusted: boolean; at?: string },
): void {
  const before = ledger.unprovenHolds?.[subject] ?? [];
  let unproven = before;
  if (verb === 'unhold') {
    // `holds` names only the last of the trusted people who said it, so it is for a trusted person to lift.
    if (trusted) delete ledger.holds[subject];
    unproven = trusted ? [] : before.filter((other) => !sameName(other, login));
  } else if (trusted) ledger.holds[subject] = login;
  else if (!hasName(before, login)) unproven = [...before, login];

  if (unproven.length > 0) ledger.unprovenHolds = { ...ledger.unprovenHolds, [subject]: unproven };
  else delete ledger.unprovenHolds?.[subject];

  if (verb === 'hold' && at) ledger.heldAt = { ...ledger.heldAt, [subject]: at };
  if (!holdersOf(ledger, subject)) delete ledger.heldAt?.[subject];
}

export const commentHold = (holders: string): Hold => ({
  reason: 'OnHold',
  message: `${holders} said /hold. Comment /unhold to go on.`,
});

/** A /hold counts on the issue and on its pull request alike. */
export function subjectsOf(expedition: Expedition): string[] {
  const number = expedition.status.pullRequest?.number;
  return [...new Set([claimedSubject(expedition) ?? [], number ? pullRequestSubject(number) : []].flat())];
}

export const commentHolds = (ledgers: StateFiles<IntakeLedger>): HoldSource => ({
  async hold(repo, expedition) {
    const subjects = subjectsOf(expedition);
    const holders = subjects.length > 0 ? holdersOf(await ledgers.read(repo.metadata), ...subjects) : undefined;
    return holders === undefined ? undefined : commentHold(holders);
  },
});
