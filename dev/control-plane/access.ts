import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Registry } from 'prom-client';
import { Client, type ClientOptions } from '../../operator/lib/kube/client.ts';
import { systemClock } from '../../operator/lib/kube/clock.ts';
import { loadKubeConfig } from '../../operator/lib/kube/kubeconfig.ts';
import { namespaces, type Resource } from '../../operator/lib/kube/resources.ts';
import { run } from '../machine/command.ts';
import { waitFor } from '../machine/wait.ts';

/** How to reach a control plane as its administrator. Tests get the shared one from `inject('controlPlane')`. */
export interface ControlPlaneAccess {
  server: string;
  /** The path of a kubeconfig file. */
  kubeconfig: string;
  certFile: string;
  keyFile: string;
  /** The folder with kubectl and helm. */
  binaries: string;
  /** Holds the servers' logs, and is removed with the control plane. */
  directory: string;
}

export { namespaces };

const serviceAccounts: Resource = { group: '', version: 'v1', plural: 'serviceaccounts', kind: 'ServiceAccount' };

export function clientOptions(access: ControlPlaneAccess): ClientOptions {
  const kubeConfig = loadKubeConfig(access.kubeconfig);
  return { kubeConfig, fieldManager: 'test', clock: systemClock, registry: new Registry() };
}

export function connect(access: ControlPlaneAccess, overrides: Partial<ClientOptions> = {}): Client {
  return new Client({ ...clientOptions(access), ...overrides });
}

export function kubectl(access: ControlPlaneAccess, args: string[], input?: string): Promise<string> {
  const env = { KUBECONFIG: access.kubeconfig, KUBECACHEDIR: join(access.directory, 'kubectl-cache') };
  return run(join(access.binaries, 'kubectl'), args, { env, input });
}

/** A new namespace that enforces the restricted Pod Security level and is ready for pods. Returns its name. */
export async function createNamespace(client: Client, prefix = 'test'): Promise<string> {
  const name = `${prefix}-${randomBytes(4).toString('hex')}`;
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  await client.create(namespaces, { metadata: { name, labels } });
  await waitFor(
    'the default service account',
    () => client.get(serviceAccounts, { namespace: name, name: 'default' }),
    {
      intervalMs: 20,
    },
  );
  return name;
}
