import { exceedsWholeQuota } from '../../api/quota-refusal.ts';
import { containers } from '../../api/step-pod.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { sentence } from '../../lib/text/wording.ts';
import { uidRangeAnnotation } from './user-ids.ts';

const injection =
  "comes from a container that the cluster adds. Turn that off with the AgentPool's pod.annotations or pod.labels.";

/** In the order in which they are tried. The signs are the API server's words. */
const remedies = [
  {
    signs: new RegExp(`must specify .*limits\\.cpu for: ([\\w-]+,)*${containers.agent}(?![\\w-])`),
    advice: 'Set resources.limits.cpu on the AgentPool. The other containers then get a CPU limit too.',
  },
  { signs: /failed quota: .*must specify/, advice: `That ${injection}` },
  {
    signs: /usage per (Container|Pod) is|limit to request ratio per|must be less than or equal to \S+ limit/,
    advice:
      "Set resources that fit: the AgentPool's resources for the agent, the chart's gateway.resources, and the WatchedRepo's environment.services[].resources.",
  },
  {
    signs: /security context constraint/,
    advice: `User ids follow the namespace's annotation ${uidRangeAnnotation}. Check that it is there, and that the operator may get the namespace.`,
  },
  { signs: /exceeded quota/, advice: 'It starts within a minute of when other pods have made room.' },
  { signs: /violates PodSecurity/, advice: `A step meets the restricted level, so that ${injection}` },
];

const neverFits =
  "That is more than the whole quota. It is the sum for the agent, the gateway and any services. Raise the quota, or lower the AgentPool's resources or the services'.";

/** The refusal of a step's pod, with the setting that mends it where one is known. */
export function withAdvice(refusal: string): string {
  const advice = exceedsWholeQuota(refusal) ? neverFits : remedies.find(({ signs }) => signs.test(refusal))?.advice;
  // OpenShift lists every constraint that it tried, and a step's message is cut at 600 characters.
  const cause = refusal.replace(/provider "[^"]*": Forbidden: not usable by user or serviceaccount(, )?/g, '');
  return advice ? `${sentence(oneLine(cause, 420))} ${advice}` : refusal;
}
