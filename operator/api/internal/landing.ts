import * as z from 'zod';
import { commitSha, time } from '../fields.ts';

const ticket = z.object({
  joinedAt: time.describe('When it joined the line.'),
  need: z.enum(['merge', 'update', 'resolve']).describe('What it last asked a turn for.'),
  behind: z.boolean().optional().describe('It was behind, so the base branch takes only what is up to date.'),
  turn: z
    .object({
      until: time.describe('When the next one may pass.'),
      updated: z.boolean().optional().describe('It has used the turn for an update.'),
      idle: z.boolean().optional().describe('It has come to wait for a person.'),
    })
    .optional()
    .describe('It is its turn.'),
});

export const landingState = z.object({
  same: z
    .array(commitSha)
    .optional()
    .describe('Commits that are proven to differ only by clean merges of the base branch, newest first.'),
  approved: commitSha.optional().describe('The one of those that a person approved.'),
  whyAnew: z.string().optional().describe('Why no review or approval stands over the update that made this head.'),
  ticket: ticket.optional().describe('Its place in the line for the base branch.'),
  files: z.array(z.string()).optional().describe('Digests of the paths that it changes. Empty: too many to list.'),
  asked: z
    .object({
      at: time.describe('When.'),
      answer: z.enum(['accepted', 'refused']).optional().describe('What the forge said.'),
    })
    .optional()
    .describe('The forge has been asked to merge the base branch into this head.'),
  updates: z
    .object({
      run: z.int().describe('The run that they belong to.'),
      proven: z.int().describe('Those that were proven clean.'),
      provenSteps: z.int().describe('How many of those took a step.'),
      unproven: z.int().describe('Those by the forge that were not proven clean.'),
    })
    .optional()
    .describe('The updates that the operator has made.'),
  unmerged: z
    .object({
      grounds: z.string().describe('A digest of the run and of who had approved.'),
      head: commitSha.describe('The latest such commit.'),
      count: z.int().describe('How many there were.'),
    })
    .optional()
    .describe('Commits that were up to date and ready, and were left unmerged by a person or a rule.'),
});

export type LandingState = z.infer<typeof landingState>;
export type Ticket = z.infer<typeof ticket>;
