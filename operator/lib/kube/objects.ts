import type * as k8s from '@kubernetes/client-node';

/**
 * A client-node model as it is on the wire: timestamps are strings, and keys that the generator renamed
 * (`_from`, `_default`) have their real names.
 */
export type Wire<T> = T extends Date
  ? string
  : T extends readonly (infer Item)[]
    ? Wire<Item>[]
    : T extends object
      ? { [Key in keyof T as Key extends `_${infer Name}` ? Name : Key]: Wire<T[Key]> }
      : T;

export type ObjectMeta = Wire<k8s.V1ObjectMeta> & { name: string };
export type OwnerReference = Wire<k8s.V1OwnerReference>;

/** The client fills in `apiVersion` and `kind`, in both directions. */
export interface KubeObject {
  apiVersion?: string;
  kind?: string;
  metadata: ObjectMeta;
}

/** An object that came from the API server. On a cluster-scoped one, `namespace` is absent all the same. */
export type Stored<T extends KubeObject = KubeObject> = T & {
  apiVersion: string;
  kind: string;
  metadata: { namespace: string; uid: string; resourceVersion: string; creationTimestamp: string };
};

/** Names one object. An object's own `metadata` will do. */
export interface ObjectRef {
  namespace?: string;
  name: string;
}

export interface Condition {
  type: string;
  status: 'True' | 'False' | 'Unknown';
  reason: string;
  message: string;
  lastTransitionTime: string;
  observedGeneration?: number;
}

export type Model<T> = Omit<Wire<T>, 'metadata'> & { metadata: ObjectMeta };

export type ConfigMap = Model<k8s.V1ConfigMap>;
export type Event = Model<k8s.CoreV1Event>;
export type Job = Model<k8s.V1Job>;
export type Lease = Model<k8s.V1Lease>;
export type NetworkPolicy = Model<k8s.V1NetworkPolicy>;
export type PersistentVolumeClaim = Model<k8s.V1PersistentVolumeClaim>;
export type Pod = Model<k8s.V1Pod>;
export type ResourceQuota = Model<k8s.V1ResourceQuota>;
export type Secret = Model<k8s.V1Secret>;

export type Container = Wire<k8s.V1Container>;
export type ContainerStatus = Wire<k8s.V1ContainerStatus>;
export type PodSpec = Wire<k8s.V1PodSpec>;
export type PodStatus = Wire<k8s.V1PodStatus>;
export type Volume = Wire<k8s.V1Volume>;

/** `namespace/name`: what caches and queues know an object by. */
export function keyOf({ namespace = '', name }: ObjectRef): string {
  return `${namespace}/${name}`;
}

export function refOf(key: string): Required<ObjectRef> {
  const slash = key.indexOf('/');
  return { namespace: key.slice(0, slash), name: key.slice(slash + 1) };
}

/** RFC 3339 in whole seconds, which is all that the API server keeps of a timestamp. */
export function timestamp(epochMs: number): string {
  return `${new Date(epochMs).toISOString().slice(0, 19)}Z`;
}

/** Without `blockOwnerDeletion`, which would take rights on the owner's finalizers. */
export function controllerReference(
  { apiVersion, kind }: { apiVersion: string; kind: string },
  { name, uid }: { name: string; uid: string },
): OwnerReference {
  return { apiVersion, kind, name, uid, controller: true };
}

export function controllerOf(object: KubeObject): OwnerReference | undefined {
  return object.metadata.ownerReferences?.find((owner) => owner.controller);
}
