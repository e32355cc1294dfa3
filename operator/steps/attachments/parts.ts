import * as z from 'zod';
import { type Attachments, attachmentsSchema } from '../../../agent-image/protocol/attachments.ts';
import { briefFile } from '../../../agent-image/protocol/pod-layout.ts';
import type { Expedition } from '../../api/expedition.ts';
import type { Client } from '../../lib/kube/client.ts';
import { isAlreadyExists, KubeError } from '../../lib/kube/errors.ts';
import type { ConfigMap } from '../../lib/kube/objects.ts';
import { configMaps } from '../../lib/kube/resources.ts';
import { parseJson } from '../../lib/text/json.ts';
import { childMetadata } from '../children.ts';
import type { Store } from './fetch.ts';

/** A ConfigMap holds 1 MiB. */
const partBytes = 1000 * 1024;

export const partsOf = (attachments: Attachments | undefined): string[] => [
  ...new Set(attachments?.files.flatMap(({ parts }) => parts)),
];

/** Files reach the pod as its brief does, so it needs neither the tracker's credential nor a way to the tracker. */
export const storeInParts =
  (client: Client, expedition: Expedition, step: string): Store =>
  async (digest, bytes) => {
    const parts: string[] = [];
    for (let start = 0; start < bytes.length; start += partBytes) {
      // Named by its content, so one that exists is the right one.
      const name = `${step}.${digest}-${parts.length + 1}`;
      const binaryData = { [name]: bytes.toString('base64', start, start + partBytes) };
      try {
        await client.create(configMaps, { metadata: childMetadata(expedition, name), immutable: true, binaryData });
      } catch (error) {
        if (error instanceof KubeError && [400, 403, 413, 422].includes(error.code)) {
          await deleteParts(client, expedition.metadata.namespace, parts);
          return undefined;
        }
        if (!isAlreadyExists(error)) throw error;
      }
      parts.push(name);
    }
    return parts;
  };

/** Those of the step whose ConfigMap this is. */
export function removeParts(client: Client, { metadata, data }: ConfigMap): Promise<void> {
  const brief = parseJson(z.object({ attachments: attachmentsSchema }), data?.[briefFile]);
  return deleteParts(client, metadata.namespace, partsOf(brief?.attachments));
}

export async function deleteParts(client: Client, namespace: string | undefined, parts: string[]): Promise<void> {
  await Promise.all(parts.map((name) => client.delete(configMaps, { namespace, name })));
}
