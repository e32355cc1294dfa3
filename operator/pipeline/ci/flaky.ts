import { type ChecksState, maxFailed } from '../../api/internal/checks.ts';
import { short } from '../../lib/text/wording.ts';
import type { CheckSummary } from '../checks.ts';
import { type Situation, warn } from '../situation.ts';
import { steadyName } from './check-names.ts';

/** Counts the checks that were seen to fail on this commit and now pass, whoever ran them again. */
export function noteFlaky(situation: Situation, state: ChecksState, summary: CheckSummary): void {
  const { head = '' } = state;
  const namesIn = (...groups: CheckSummary['failed'][]) => groups.flat().map((check) => steadyName(check, head));
  // A namesake's success in another workflow says nothing while this one is not green.
  const unsettled = namesIn(summary.failed, summary.pending, summary.inconclusive, summary.skipped);
  const passed = namesIn(summary.passed).filter((name) => !unsettled.includes(name));
  const recovered = (state.failed ?? []).filter((name) => passed.includes(name));

  for (const name of recovered) {
    const counted = state.flaky?.find((each) => each.name === name);
    if (counted) counted.count++;
    else state.flaky = [...(state.flaky ?? []), { name, count: 1 }].slice(0, maxFailed);
    warn(situation, `${name} may be flaky: it failed and then passed on ${short(head)}.`);
  }

  const failed = new Set([...(state.failed ?? []), ...namesIn(summary.failed)]).difference(new Set(recovered));
  if (failed.size > 0) state.failed = [...failed].slice(0, maxFailed);
  else delete state.failed;
}
