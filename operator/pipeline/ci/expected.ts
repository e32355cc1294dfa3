import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import { type ChecksState, type ExpectedCheck, maxExpected } from '../../api/internal/checks.ts';
import { findCondition } from '../../lib/kube/conditions.ts';
import type { Check } from '../../ports/forge.ts';
import { reviewStatusName } from '../checks.ts';
import type { EarlierChecks } from '../reads.ts';
import { steadyName, storable } from './check-names.ts';

const keyOf = ({ key, name }: ExpectedCheck) => key ?? name;

/** A credential may gain or lose the sight of workflows, so a check that names none can be of any. */
const isSame = (a: ExpectedCheck, b: ExpectedCheck) =>
  keyOf(a) === keyOf(b) && (!a.workflow || !b.workflow || a.workflow === b.workflow);

function entryOf(check: Check, sha: string): ExpectedCheck {
  const [name, key] = [storable(check.name), steadyName(check, sha)];
  return { name, ...(key !== name && { key }), ...(check.workflow && { workflow: storable(check.workflow) }) };
}

/** The state for a new head: what was expected of the last one, and what ran on the heads since. */
export function stateFor(head: string, before: ChecksState = {}, earlier: EarlierChecks): ChecksState {
  const expected = earlier.reduce(withChecksOf, before.expected ?? []);
  return { head, ...(expected.length > 0 && { expected }), ...(before.flaky && { flaky: before.flaky }) };
}

function withChecksOf(expected: ExpectedCheck[], { sha, checks }: EarlierChecks[number]): ExpectedCheck[] {
  const ran = checks
    .filter(({ name, state }) => name !== reviewStatusName && state !== 'skipped')
    .map((check) => ({ check, entry: entryOf(check, sha) }));
  const kept = expected.filter((old) => !ran.some(({ entry }) => isSame(old, entry)));
  const renewed = [...Map.groupBy(ran, ({ entry }) => `${entry.workflow} ${entry.name}`).values()].flatMap((runs) => {
    const { entry } = runs.find(({ check }) => check.state === 'failed') ?? runs[0] ?? {};
    if (!entry) return [];
    const old = expected.find((each) => isSame(each, entry));
    const has = (state: Check['state']) => runs.some(({ check }) => check.state === state);
    const failed = has('failed') || (old?.failed && !has('passed'));
    if (failed) return [{ ...entry, failed }];
    return runs.every(({ check }) => check.occasional) && (!old || old.failed) ? [] : [entry];
  });
  return mostTelling([...renewed, ...kept]);
}

/** One job is enough to miss a workflow by, so a large matrix is what gives way. */
function mostTelling(entries: ExpectedCheck[]): ExpectedCheck[] {
  if (entries.length <= maxExpected) return entries;
  const firsts = new Map(entries.toReversed().map((entry) => [entry.workflow ?? entry, entry]));
  const rank = (entry: ExpectedCheck) => (firsts.get(entry.workflow ?? entry) === entry ? 0 : entry.failed ? 1 : 2);
  return entries.toSorted((a, b) => rank(a) - rank(b)).slice(0, maxExpected);
}

/**
 * A workflow that has run on this commit has chosen its own jobs, so it may skip, rename or leave out one. That does not
 * excuse a job that last failed.
 */
export function missingChecks({ head = '', expected = [] }: ChecksState, checks: Check[], ignore: string[] = []) {
  const reported = checks.map((check) => ({ ...entryOf(check, head), ran: check.state !== 'skipped' }));
  const ignored = new Set(ignore.map(storable));
  return expected.filter((wanted) => {
    if (ignored.has(wanted.name) || ignored.has(keyOf(wanted))) return false;
    if (wanted.failed && wanted.name !== wanted.workflow)
      return !reported.some((check) => check.ran && isSame(check, wanted));
    return !reported.some((check) => isSame(check, wanted) || (wanted.workflow && check.workflow === wanted.workflow));
  });
}

/** A retry of an Expedition that says it misses checks is a person's word that it can do without those. */
export function acceptMissingChecks(status: ExpeditionStatus): void {
  const state = status.internal?.checks;
  if (!state?.missing || findCondition(status.conditions, 'Succeeded')?.reason !== 'ChecksMissing') return;
  state.expected &&= state.expected.filter((_, position) => !state.missing?.includes(position));
  delete state.missing;
}
