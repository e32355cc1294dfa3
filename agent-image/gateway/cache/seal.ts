import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Once it is closed, this pod cannot write the cache. It is kept on disk, so a restart of the gateway does not open it. */
export class Seal {
  readonly #path: string;
  #isClosed: boolean;

  constructor(stateDirectory: string) {
    this.#path = join(stateDirectory, 'cache-sealed');
    this.#isClosed = existsSync(this.#path);
  }

  /** True for the one caller that found it open. */
  close(): boolean {
    if (this.#isClosed) return false;
    writeFileSync(this.#path, '');
    this.#isClosed = true;
    return true;
  }
}
