import { podAnnotations } from '../../api/step-pod.ts';
import type { WatchedRepo } from '../../api/watched-repo.ts';
import { digest } from '../../lib/digest.ts';
import type { Launch, Provision } from './provision.ts';

/** Changes with `spec.environment`, and with nothing else in the WatchedRepo. */
export const environmentRevision = ({ spec }: WatchedRepo): string | undefined =>
  spec.environment && digest(JSON.stringify(spec.environment), 16);

/** Lets a step that cannot start be replaced once its environment has been edited. */
export function revision({ repo }: Launch): Provision {
  const value = environmentRevision(repo);
  return value ? { pod: { annotations: { [podAnnotations.environment]: value } } } : {};
}
