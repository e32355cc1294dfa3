import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { podLayout } from '../../protocol/pod-layout.ts';

/** Undoes what kit/start did to keep the image's variables and libraries away from Node's own start. */
export function resumeFromKit(variablesFile: string): void {
  for (const entry of readFileSync(variablesFile, 'utf8').split('\0')) {
    const equals = entry.indexOf('=');
    if (equals > 0) process.env[entry.slice(0, equals)] = entry.slice(equals + 1);
  }
  rmSync(variablesFile);
  // It would be the loader.
  process.execPath = join(podLayout.kitDirectory, 'node');
}
