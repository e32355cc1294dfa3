import { statfsSync } from 'node:fs';
import type { FailureCause } from '../protocol/report.ts';
import { clipStart } from '../protocol/text/clip.ts';
import type { TaskResult } from './context.ts';

export interface Disk {
  path: string;
  /** It is the Expedition's claim, and not the node's own disk. */
  isClaim: boolean;
}

const sampleEveryMs = 500;
/** A tool that meets a full disk often clears up after itself. */
const samplesToStop = 8;
/** File systems refuse a write some way short of their last block. */
const nearlyNothing = 1024 * 1024;

/** Not ENOSPC alone, which is also what running out of inotify watches is called. */
const signs = /no space left on device|disk quota exceeded|\bEDQUOT\b|database or disk is full/i;
/** Their messages quote the repository's tests or the model, which may well be about full disks. */
const quoting: (FailureCause | undefined)[] = [
  'VerifyFailed',
  'HookRefused',
  'AgentGaveUp',
  'NoChanges',
  'TestsProveNothing',
];

function measure(path: string): { isFull: boolean; isLow: boolean; lacksInodes: boolean } | undefined {
  try {
    const { bavail, bsize, blocks, files, ffree } = statfsSync(path);
    // Some file systems have no size, or no fixed number of inodes, and give 0.
    if (blocks === 0) return undefined;
    const lacksInodes = files > 0 && ffree === 0;
    return { isFull: bavail * bsize < nearlyNothing || lacksInodes, isLow: bavail < blocks / 10, lacksInodes };
  } catch {
    return undefined;
  }
}

/** Stops a step whose disk stays full, and finds out whether a failure of any kind was due to one. */
export class DiskWatch {
  readonly #disks: Disk[];
  readonly #stop = new AbortController();
  readonly #timer: NodeJS.Timeout;
  #fullSamples = 0;
  #wasLow: Disk | undefined;
  #stoppedFor: Disk | undefined;

  /** The workspace comes first. It gets the blame when a tool has freed the space again. */
  constructor(disks: Disk[]) {
    this.#disks = disks;
    this.#timer = setInterval(() => this.#sample(), sampleEveryMs).unref();
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  explain(result: TaskResult): TaskResult {
    if (result.outcome !== 'Failed' || (result.cause === 'Interrupted' && !this.#stoppedFor)) return result;
    const suspect = quoting.includes(result.cause) ? this.#wasLow : (this.#wasLow ?? this.#disks[0]);
    const disk = this.#stoppedFor ?? this.#full() ?? (signs.test(result.message) ? suspect : undefined);
    if (!disk) return result;

    const lack = measure(disk.path)?.lacksInodes ? 'has no inodes left' : 'has no space left';
    const remedy = disk.isClaim
      ? ''
      : " That is the node's own disk: request ephemeral-storage in the pool's resources, or use nodes with more.";
    const detail = this.#stoppedFor ? '' : ` ${clipStart(result.message, 300)}`;
    const message = `The disk is full: ${disk.path} ${lack}.${remedy}${detail}`;
    return { outcome: 'Failed', cause: disk.isClaim ? 'WorkspaceFull' : 'DiskFull', message };
  }

  /** A verdict that was reached on a full disk may be about the disk, and not about the code. */
  unlessFull(verdict: TaskResult): TaskResult {
    return this.#full() ? this.explain({ outcome: 'Failed', message: 'Its verdict is set aside.' }) : verdict;
  }

  end(): void {
    clearInterval(this.#timer);
  }

  #full(): Disk | undefined {
    return this.#disks.find(({ path }) => measure(path)?.isFull);
  }

  #sample(): void {
    this.#wasLow = this.#disks.find(({ path }) => measure(path)?.isLow) ?? this.#wasLow;
    const full = this.#full();
    this.#fullSamples = full ? this.#fullSamples + 1 : 0;
    if (this.#fullSamples < samplesToStop) return;
    this.#stoppedFor ??= full;
    this.#stop.abort();
  }
}
