import { isServiceError } from '../../lib/http/service-error.ts';
import type { EarlierChecks, EarlierHeads } from '../../pipeline/reads.ts';
import type { Forge } from '../../ports/forge.ts';

/** How far back the commits of others are looked at. Each costs what a poll of the checks does. */
const maxUnseen = 10;

export async function readEarlierChecks(forge: Forge, { known, unseen }: EarlierHeads): Promise<EarlierChecks> {
  const newestFirst = new Set([...(unseen ? await commitsBehind(forge, unseen) : []), ...known]);
  const earlier: EarlierChecks = [];
  for (const sha of newestFirst) earlier.unshift({ sha, checks: await checksUnlessGone(forge, sha) });
  return earlier;
}

/** By first parents, since a merge brings in commits that were never the head. */
async function commitsBehind(forge: Forge, { baseBranch, head, since }: NonNullable<EarlierHeads['unseen']>) {
  const base = await forge.branch(baseBranch);
  const commits = (base && (await forge.objects?.commitsBetween(base.sha, head))) ?? [];
  const parentOf = new Map(commits.map(({ sha, parents }) => [sha, parents[0]]));
  const behind: string[] = [];
  for (let sha = parentOf.get(head); sha && parentOf.has(sha); sha = parentOf.get(sha)) {
    if (sha === since || behind.length === maxUnseen) break;
    behind.push(sha);
  }
  return behind;
}

/** A commit that a forced push left behind may have been collected. */
async function checksUnlessGone(forge: Forge, sha: string) {
  try {
    return await forge.checks(sha);
  } catch (error) {
    if (!isServiceError(error, 'NotFound', 'Refused') || (await forge.objects?.parents(sha))) throw error;
    return [];
  }
}

/** Rejects with a refusal only if every attempt was refused, since the others' results are then worth waiting for. */
export async function rerunChecks(forge: Forge, attempts: string[]): Promise<void> {
  const refusals: unknown[] = [];
  for (const attempt of attempts) {
    try {
      await forge.rerun?.(attempt);
    } catch (error) {
      if (!isServiceError(error, 'Forbidden', 'NotFound', 'Refused')) throw error;
      refusals.push(error);
    }
  }
  if (refusals.length === attempts.length) throw refusals[0];
}
