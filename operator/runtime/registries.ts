import type { Registry, RegistryAccess } from '../../agent-image/protocol/registries.ts';
import { ConfigurationError } from '../api/configuration-error.ts';
import type { WatchedRepo } from '../api/watched-repo.ts';
import type { Client } from '../lib/kube/client.ts';
import { type AllowedHosts, requireAllowed } from './allowed-hosts.ts';
import { readSecret } from './credentials.ts';

export const registriesOf = ({ spec }: WatchedRepo): Registry[] =>
  (spec.environment?.registries ?? []).map(({ secretRef: _, ...registry }) => registry);

/** A repository's registries as a gateway needs them. Throws a `ConfigurationError` if one cannot be used. */
export async function readRegistries(
  client: Client,
  { metadata, spec }: WatchedRepo,
  allowedHosts: AllowedHosts,
): Promise<RegistryAccess[]> {
  const registries = spec.environment?.registries ?? [];
  requireOneSource(registries);
  const access: RegistryAccess[] = [];
  for (const { secretRef, ...registry } of registries) {
    requireAllowed(allowedHosts, 'registries', [registry.url, ...(registry.downloadUrls ?? [])]);
    if (registry.publicUrl && !URL.canParse(registry.publicUrl))
      throw new ConfigurationError('InvalidSpec', `${registry.publicUrl} is not a valid URL.`);
    const credential = secretRef && (await readCredential(client, metadata.namespace, secretRef.name));
    access.push({ ...registry, credential });
  }
  return access;
}

async function readCredential(client: Client, namespace: string, name: string) {
  const secret = await readSecret(client, namespace, name);
  const username = secret.text('username');
  // With a username it may be a password, in which any character can be.
  const token = username ? secret.text('token') : secret.token('token');
  if (!token) throw secret.lacks('the key token');
  return { token, username };
}

function requireOneSource(registries: Registry[]): void {
  const sources = new Map<string, string>();
  for (const { name, type, packages } of registries) {
    for (const what of packages ?? [`every ${type} package`]) {
      const other = sources.get(`${type} ${what}`) ?? name;
      if (other !== name) {
        const message = `The registries ${other} and ${name} both serve ${what}. Give each its own packages.`;
        throw new ConfigurationError('InvalidSpec', message);
      }
      sources.set(`${type} ${what}`, name);
    }
  }
}
