import * as z from 'zod';
import { commitSha } from '../fields.ts';

export const landingState = z.object({
  same: z
    .array(commitSha)
    .optional()
    .describe('Commits that are proven to differ only by clean merges of the base branch, newest first.'),
});
