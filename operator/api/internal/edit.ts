import * as z from 'zod';
import { commitSha, time } from '../fields.ts';

export const editState = z.object({
  step: z.int().describe('The step that asked for it. What earlier steps asked for has been dealt with too.'),
  head: commitSha.describe("The pull request's head at that time."),
  at: time.describe('When it was made.'),
  failed: z.array(z.string()).describe('Digests of the ids of the checks that had failed by then.'),
});
