import type { Client } from '../lib/kube/client.ts';
import { isAlreadyExists } from '../lib/kube/errors.ts';
import type { KubeObject, Stored } from '../lib/kube/objects.ts';
import type { Resource } from '../lib/kube/resources.ts';

/** A quota is asked before the name is: it would refuse an object that exists already, or count it twice. */
export async function createOnce<T extends KubeObject>(
  client: Client,
  resource: Resource<T>,
  object: T,
  mayExist = false,
): Promise<Stored<T> | undefined> {
  if (mayExist && (await client.get(resource, object.metadata))) return undefined;
  try {
    return await client.create(resource, object);
  } catch (error) {
    if (isAlreadyExists(error)) return undefined;
    throw error;
  }
}
