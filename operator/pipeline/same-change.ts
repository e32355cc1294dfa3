import type { ExpeditionStatus } from '../api/expedition-status.ts';

/** The head, and the earlier commits that it is proven to equal but for clean merges of the base. Newest first. */
export function sameChange({ pullRequest, internal }: ExpeditionStatus): string[] {
  if (!pullRequest) return [];
  const same = internal?.landing?.same ?? [];
  return same[0] === pullRequest.headSha ? same : [pullRequest.headSha];
}
