import { backoffDelay } from '../../lib/kube/backoff.ts';
import type { Action } from '../../pipeline/actions.ts';
import type { Outcome } from '../../pipeline/observed.ts';

interface Entry {
  outcome: Outcome;
  failures: number;
  /** The action is not done again before this time. */
  restsUntil: number;
}

const failureBackoff = { firstMs: 500, maxMs: 120_000 };
/** Long enough for a cache or a forge to show the effect. */
const restAfterSuccessMs = 5000;

/** How one Expedition's recent actions went. It paces retries, and lets the next decision say what is wrong. */
export class ActionLog {
  readonly #entries = new Map<string, Entry>();

  outcomes(): Map<string, Outcome> {
    return new Map([...this.#entries].map(([key, { outcome }]) => [key, outcome]));
  }

  /** Call it once a decision has seen every outcome and its status is stored. Gives the actions that are due. */
  due(wanted: Action[], now: number): Action[] {
    for (const [key, { outcome, restsUntil }] of this.#entries) {
      const obsolete = outcome.ok ? now >= restsUntil : !wanted.some((action) => action.key === key);
      if (obsolete) this.#entries.delete(key);
    }
    return wanted.filter((action) => this.isDue(action, now));
  }

  isDue({ key }: Action, now: number): boolean {
    return now >= (this.#entries.get(key)?.restsUntil ?? 0);
  }

  record(key: string, outcome: Outcome, now: number): void {
    const failures = outcome.ok ? 0 : (this.#entries.get(key)?.failures ?? 0) + 1;
    const restsUntil = outcome.ok
      ? now + restAfterSuccessMs
      : Math.max(now + backoffDelay(failureBackoff, failures), outcome.fault.retryAt ?? 0);
    this.#entries.set(key, { outcome, failures, restsUntil });
  }

  /** Ends the backoff of the actions that a quota refused. */
  forgiveQuota(): void {
    for (const entry of this.#entries.values()) {
      if (!entry.outcome.ok && entry.outcome.fault.kind === 'QuotaExceeded')
        Object.assign(entry, { failures: 0, restsUntil: 0 });
    }
  }

  /** When the next failed action may be tried again. */
  nextRetry(): number {
    return Math.min(
      ...[...this.#entries.values()].filter(({ outcome }) => !outcome.ok).map(({ restsUntil }) => restsUntil),
    );
  }
}
