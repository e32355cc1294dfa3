import * as z from 'zod';
import { time } from '../fields.ts';

export const maxCheckName = 256;
export const maxExpected = 200;
export const maxFailed = 50;

const name = z.string().max(maxCheckName);

const expectedCheck = z.object({
  name: name.describe('As the forge gave it.'),
  key: name.optional().describe('The part of the name that is the same on every commit, if that is not all of it.'),
  workflow: name.optional().describe('What it ran in.'),
  failed: z.boolean().optional().describe('Its last verdict was a failure.'),
});

const reruns = z.object({
  run: z.int().describe('The run of the Expedition that they count for.'),
  count: z.int().describe('How often it has been asked for.'),
  attempts: z.array(name).max(maxFailed).describe('What was last asked to run again.'),
  askedAt: time.optional().describe('When the forge was first known to have been asked.'),
  taken: z.boolean().optional().describe('The forge has said yes.'),
  givenUp: z.boolean().optional().describe('The forge refused, or started nothing.'),
});

export const checksState = z.object({
  head: z.string().max(64).optional().describe('The commit that the other fields are for.'),
  progress: z
    .enum(['ended', 'rechecked'])
    .optional()
    .describe('Its checks have all ended once, or have also run since.'),
  overtaken: z.boolean().optional().describe('Since then a step may have pushed past a head that it did not begin on.'),
  expected: z.array(expectedCheck).max(maxExpected).optional().describe('Checks that ran on earlier commits.'),
  missing: z.array(z.int()).max(maxExpected).optional().describe('Positions of those that a retry would go without.'),
  failed: z.array(name).max(maxFailed).optional().describe('Checks that failed on the commit and have not passed.'),
  reruns: reruns.optional().describe('Failed jobs of the commit that were run again.'),
  flaky: z
    .array(z.object({ name: name.describe('The check.'), count: z.int().describe('How often.') }))
    .max(maxFailed)
    .optional()
    .describe('Checks that failed and then passed on one commit, over all commits.'),
});

export type ChecksState = z.infer<typeof checksState>;
export type ExpectedCheck = z.infer<typeof expectedCheck>;
