import * as z from 'zod';

export const obstacle = z.object({
  kind: z.string().describe('What it is, in one word.'),
  message: z.string().describe('What is wrong.'),
  remedy: z.string().describe('The field or setting to change.'),
});

export type ObstacleKind =
  | 'PoolMissing'
  | 'NoWriters'
  | 'TeamUnreadable'
  | 'Renamed'
  | 'PullRequestsOff'
  | 'MayNotMerge'
  | 'MergeMethodOff'
  | 'SignaturesRequired'
  | 'MergeUnsigned'
  | 'ChecksUnreadable'
  | 'ChecksPartlyHidden'
  | 'LogsUnreadable'
  | 'LabelsUnreadable'
  | 'NotChecked';

/** Something that would stop work later. `kind` is any text when it is read, since a newer operator may know more. */
export type Obstacle<Kind extends string = string> = z.infer<typeof obstacle> & { kind: Kind };

/** Its entry in `status.limitations`. */
export const asLimitation = ({ message, remedy }: Obstacle): string => `${message} ${remedy}`;

/** The limitations that only say what the server lacks. */
export const notesAmong = (limitations: string[] = [], obstacles: Obstacle[] = []): string[] =>
  limitations.filter((text) => !obstacles.some((each) => asLimitation(each) === text));

/** Begins the limitation that says what is wrong with the store. */
export const cacheNotShared = 'environment.cache is not shared.';
