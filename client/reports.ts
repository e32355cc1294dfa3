import type { Report } from '../agent-image/protocol/report.ts';
import type { Expedition } from '../operator/api/expedition.ts';
import type { Step } from '../operator/api/expedition-status.ts';
import type { Client } from '../operator/lib/kube/client.ts';
import { configMaps } from '../operator/lib/kube/resources.ts';
import { packedRecord, readRecord } from '../operator/runtime/step-record.ts';

/** A finished step's report: from its ConfigMap, or from the status once that has made room under a quota. */
export async function reportOf(
  client: Client,
  { metadata, status }: Expedition,
  step: Step,
): Promise<Report | undefined> {
  const stored = await client.get(configMaps, { namespace: metadata.namespace, name: step.name });
  return (stored ? readRecord(stored) : packedRecord(status, step))?.report;
}
