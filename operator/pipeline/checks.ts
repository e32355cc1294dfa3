import type { BranchRules, Check, RequiredCheck } from '../ports/forge.ts';

/** Our own verdict. It follows from the CI gate, so the gate must not wait for it. */
export const reviewStatusName = 'expedition/review';

export interface CheckSummary {
  passed: Check[];
  failed: Check[];
  pending: Check[];
  inconclusive: Check[];
  /** They satisfy a branch's rule, as on the forge, and prove nothing. */
  skipped: Check[];
  /** Required by the branch, and not reported by the source that it names. */
  missing: string[];
  hasRequired: boolean;
}

const covers = (rule: RequiredCheck, name: string) => rule.pattern?.test(name) ?? rule.name === name;

/** `ignore` cannot hide a check that the branch requires. */
export function summarizeChecks(checks: Check[], rules: BranchRules, ignore: string[] = []): CheckSummary {
  const required = rules.requiredChecks.filter((rule) => !covers(rule, reviewStatusName));
  const isRequired = (name: string) => rules.requiredChecks.some((rule) => covers(rule, name));
  const counted = checks.filter(
    ({ name }) => name !== reviewStatusName && (!ignore.includes(name) || isRequired(name)),
  );
  const inState = (state: Check['state']) => counted.filter((check) => check.state === state);
  const reported = (rule: RequiredCheck) =>
    counted.some(({ name, source }) => covers(rule, name) && (!rule.source || !source || source === rule.source));
  return {
    passed: inState('passed'),
    failed: inState('failed'),
    pending: inState('pending'),
    inconclusive: inState('inconclusive'),
    skipped: inState('skipped'),
    missing: required.filter((rule) => !reported(rule)).map(({ name }) => name),
    hasRequired: required.length > 0,
  };
}
