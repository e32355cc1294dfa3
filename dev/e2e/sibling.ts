import { apply } from '../cluster/release.ts';
import { inCluster } from '../cluster/stand-ins.ts';
import type { Sandbox } from './harness.ts';

/** Adds the WatchedRepo `name`, whose repository holds api.proto. Resolves to its token, which can only read. */
export async function addSibling({ cluster, github, namespace }: Sandbox, name: string): Promise<string> {
  const [repo, login] = [`acme/${namespace}-${name}`, `reader-${namespace}`];
  const token = await github.createToken({ login });
  const files = { 'api.proto': 'message Order {}\n' };
  await github.createRepository({ repo, files, collaborators: { [login]: 'read' } });
  const metadata = { name, namespace };
  const spec = { url: `${inCluster.github}/${repo}`, forge: 'github', secretRef: { name } };
  await apply(cluster, [
    { apiVersion: 'v1', kind: 'Secret', metadata, stringData: { token } },
    { apiVersion: 'expedition.dev/v1alpha1', kind: 'WatchedRepo', metadata, spec },
  ]);
  return token;
}
