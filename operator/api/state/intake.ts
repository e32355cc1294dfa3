import * as z from 'zod';
import type { IntakeSpec } from '../intake.ts';
import { stateFormat } from './format.ts';

const ledgerSchema = z.object({
  version: z.literal(1),
  /** By subject, the time up to which every request for it has been served. */
  served: z.record(z.string(), z.string()).default({}),
  /** By issue, the UID of the Expedition that holds a claim on it, to give that back if it is deleted. */
  claimed: z.record(z.string(), z.string()).default({}),
  /** By pull request, the head that was last reviewed on request. */
  reviewed: z.record(z.string(), z.string()).default({}),
  /** By subject, who said /hold. */
  holds: z.record(z.string(), z.string()).default({}),
  /** By subject, who said /hold without proof of write access. */
  unprovenHolds: z.record(z.string(), z.array(z.string())).optional(),
  /** By subject, when the latest /hold was said. */
  heldAt: z.record(z.string(), z.string()).optional(),
  started: z.int().default(0),
  /** The steps of waves, which `maxExpeditions` bounds too, and the name of the last that was counted. */
  startedByMail: z.int().optional(),
  lastByMail: z.string().optional(),
  /** Comments are read from `since` on; `handled` are the commands among them that are done. */
  commands: z.object({ since: z.string(), handled: z.array(z.string()) }).optional(),
});

/** What intake must remember after Expeditions are deleted. */
export type IntakeLedger = z.infer<typeof ledgerSchema>;

export const intakeLedgerFormat = stateFormat('intake', ledgerSchema);

export const startsLeft = ({ started, startedByMail = 0 }: IntakeLedger, { maxExpeditions }: IntakeSpec): number =>
  (maxExpeditions ?? Number.POSITIVE_INFINITY) - started - startedByMail;

/** Before the Expedition `name` is created, if there is room for it. Another try at that is not counted again. */
export function countForMail(ledger: IntakeLedger, intake: IntakeSpec, name: string): void {
  if (ledger.lastByMail === name || startsLeft(ledger, intake) <= 0) return;
  ledger.startedByMail = (ledger.startedByMail ?? 0) + 1;
  ledger.lastByMail = name;
}
