import type { Job, World } from '../world.ts';
import type { Dice } from './dice.ts';
import type { RecordingForge } from './recording-forge.ts';
import type { Talk } from './talk.ts';

/** An Expedition for an issue is wanted only while the issue has this label. */
export const intakeLabel = 'expedition';

/** All that happens in one history. The events write it, and the oracle reads it. */
export interface Scene {
  world: World;
  forge: RecordingForge;
  talk: Talk;
  dice: Dice;
  /** A step has dropped commits, and no person has asked for a retry since. */
  rewritten: boolean;
  /** How often a person has asked for a new run. */
  retries: number;
  /** The last head of which a person has said that it can do without the checks that it misses. */
  excusedHead?: string;
  /** The rare things that it has reached. */
  marks: Set<string>;
}

export type Events = Record<string, () => unknown>;

export const didItsTask = ({ record }: Job) => record?.report !== undefined && record.report.outcome !== 'Failed';

export function settingsOf({ world }: Scene) {
  if (!world.repo) throw new Error('A history has a WatchedRepo');
  return world.repo.spec;
}
