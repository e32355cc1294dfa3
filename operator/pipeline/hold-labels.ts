import { hasName } from '../lib/text/case.ts';

const holdLabels = ['hold', 'on-hold', 'on hold', 'blocked', 'horizon/blocked'];
const doNotMerge = /(^|[^a-z])(do[ _-]?not[ _-]?merge|don['’]?t[ _-]merge|dnm)($|[^a-z])/i;
/** On an issue this only says that someone is at work. */
const unfinished = /^[^a-z]*(wip|work[ _-]in[ _-]progress)[^a-z]*$/i;
const inTitle = /^\W{0,4}(wip|dnm|do not merge)\b|[[(](wip|dnm|do not merge)[\])]/i;

const holds = (label: string): boolean => hasName(holdLabels, label) || doNotMerge.test(label);

export const holdLabelOn = (labels: string[]): string | undefined => labels.find(holds);

export const holdLabelOnPullRequest = (labels: string[]): string | undefined =>
  labels.find((label) => holds(label) || unfinished.test(label));

/** Such as "[DO NOT MERGE] Add a total". */
export const holdInTitle = (title: string): string | undefined => inTitle.exec(title)?.slice(1).find(Boolean);
