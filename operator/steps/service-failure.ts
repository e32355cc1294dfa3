import type { Report } from '../../agent-image/protocol/report.ts';
import type { Why } from '../api/reasons.ts';
import { serviceContainer } from '../api/step-pod.ts';
import type { Client } from '../lib/kube/client.ts';
import type { Pod } from '../lib/kube/objects.ts';
import { deadService, serviceFailure } from '../runtime/service-state.ts';

/** The runtime splits a line at 16 KiB and the kubelet counts the pieces, so the limit leaves the end whole. */
const tail = { tailLines: 20, limitBytes: 512 * 1024 };

/** The service of a pod that has died, or that the runner has waited for in vain. */
export async function failedService(
  client: Client,
  pod: Pod,
  report?: Report,
): Promise<Why<'ServiceFailed'> | undefined> {
  // The step has to stop whether or not the log can be had.
  const withLog = (what: string, container: string, previous?: true) =>
    client.podLog(pod.metadata, { container, previous, ...tail }).then(
      (log) => serviceFailure(what, log),
      () => serviceFailure(`${what} Its log could not be read.`, ''),
    );

  const dead = deadService(pod);
  if (dead?.log !== undefined) return serviceFailure(dead.what, dead.log);
  if (dead) return withLog(dead.what, dead.container, dead.isRestarted || undefined);
  if (report?.cause !== 'ServiceFailed' || !report.service) return undefined;
  return withLog(report.message, serviceContainer(report.service));
}
