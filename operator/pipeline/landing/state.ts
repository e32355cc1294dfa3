import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import type { LandingState } from '../../api/internal/landing.ts';

export const landingOf = (status: ExpeditionStatus): LandingState => status.internal?.landing ?? {};

const withoutUndefined = <T extends object>(object: T): T | undefined => {
  const entries = Object.entries(object).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? (Object.fromEntries(entries) as T) : undefined;
};

/** A field that is given as undefined is removed, and nothing empty is left in the status. */
export function changeLanding(status: ExpeditionStatus, change: LandingState): void {
  const landing = withoutUndefined({ ...landingOf(status), ...change });
  if (landing) status.internal = Object.assign(status.internal ?? {}, { landing });
  else if (status.internal?.landing) {
    delete status.internal.landing;
    if (Object.keys(status.internal).length === 0) delete status.internal;
  }
}
