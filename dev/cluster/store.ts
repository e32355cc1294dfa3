import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { unassignedPort } from '../gitea/port.ts';
import { withProgress } from '../machine/progress.ts';
import { findSeaweed, prepareBucket, seaweedCommand } from '../store/server.ts';
import type { Cluster } from './cluster.ts';
import { serviceFor } from './host-service.ts';
import { apply, release, restrictedNamespace } from './release.ts';

/** The daemon, the Service, and the Secret with its keys. */
const name = 'store';
const bucket = 'expedition';

/** Where pods reach the bucket. */
export const storeInCluster = `http://${name}.${release.namespace}.svc/${bucket}`;

const recordSchema = z.object({ url: z.string(), accessKeyId: z.string(), secretAccessKey: z.string() });
const recordFile = (cluster: Cluster) => join(cluster.directory, name, 'running.json');

/** `url` is where this machine reaches the bucket. */
export type ClusterStore = z.infer<typeof recordSchema>;

/** Starts a real S3 server beside the cluster, unless it is running or the machine can have none. */
export async function ensureStore(cluster: Cluster): Promise<void> {
  if (existsSync(recordFile(cluster)) && (await cluster.daemons.isRunning(name))) return;
  await cluster.daemons.stop(name);
  rmSync(join(cluster.directory, name), { recursive: true, force: true });
  const program = await findSeaweed();
  if (program) await withProgress('Starting SeaweedFS', () => start(cluster, program));
}

export function connectToStore(cluster: Cluster): ClusterStore | undefined {
  if (!existsSync(recordFile(cluster))) return undefined;
  return recordSchema.parse(JSON.parse(readFileSync(recordFile(cluster), 'utf8')));
}

/** The chart's values for it. */
export const storeValues = (cluster: Cluster): object =>
  connectToStore(cluster) ? { store: { url: storeInCluster, secretName: name } } : {};

async function start(cluster: Cluster, program: string): Promise<void> {
  const network = await cluster.driver.hostNetwork();
  const port = await unassignedPort();
  const url = `${await network.expose(name, port)}/${bucket}`;
  const keys = { accessKeyId: randomBytes(10).toString('hex'), secretAccessKey: randomBytes(20).toString('hex') };
  const command = await seaweedCommand(program, join(cluster.directory, name), network.listenAddress, port, keys);
  await cluster.daemons.start(name, [...network.launcher, ...command]);
  await cluster.daemons.waitUntil(name, () => prepareBucket(url, keys));
  const metadata = { name, namespace: release.namespace };
  const stringData = { AWS_ACCESS_KEY_ID: keys.accessKeyId, AWS_SECRET_ACCESS_KEY: keys.secretAccessKey };
  await apply(cluster, [
    restrictedNamespace(release.namespace),
    { apiVersion: 'v1', kind: 'Secret', metadata, stringData },
    ...serviceFor(metadata, network.addressForPods, { main: port }),
  ]);
  writeFileSync(recordFile(cluster), JSON.stringify({ url, ...keys }), { mode: 0o600 });
}
