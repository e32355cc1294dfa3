import type { Pod, Stored } from '../../../operator/lib/kube/objects.ts';
import type { Exit } from './pod-status.ts';

/** By container name. */
export type Exits = Readonly<Record<string, Exit>>;

export type StopReason = 'Deleted' | 'DeadlineExceeded' | 'Evicted' | 'NodeStopped';

/** A test's hold on one pod. Calls take effect in the order made, and do nothing once the pod has ended. */
export interface PodHandle {
  /** As last seen. */
  readonly pod: Stored<Pod>;
  /**
   * The pod's SIGTERM; its `reason` is a StopReason. The script may still call `finish` until it returns or the
   * grace period ends. After that, running containers exit with 143, or with 137 if the grace period ran out.
   */
  readonly stopped: AbortSignal;
  /** Resolves when `stopped` aborts. */
  untilStopped(): Promise<StopReason>;
  /** Schedules the pod once its claims are bound, and starts every container. */
  run(): Promise<void>;
  /** Leaves the pod without a node. */
  unschedulable(message: string): Promise<void>;
  /** Schedules the pod and holds a container back: by default the main one. Those before it start. */
  waiting(reason: string, message: string, container?: string): Promise<void>;
  /** Ends one container while the others go on, as when the main one is done and its sidecar is not yet. */
  exit(container: string, exit: Exit): Promise<void>;
  /** Ends the pod, running it first if need be. Containers not named exit with 0. */
  finish(exits?: Exits): Promise<void>;
  /** A kubelet's eviction under pressure: the pod fails and stays. Containers not named exit with 137. */
  evict(exits?: Exits, message?: string): Promise<void>;
  appendLog(container: string, line: string): void;
  /** As when the kubelet has removed the dead containers. */
  loseLogs(): void;
}
