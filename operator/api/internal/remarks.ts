import * as z from 'zod';
import { time } from '../fields.ts';

const entry = z.object({
  id: z.string().describe("The remark's id."),
  version: z.string().describe('A digest of its text. An edited remark gets a new entry.'),
  seenAt: time.describe('When the operator first saw this text.'),
  after: z.int().describe('How many steps there were by then.'),
  edited: z.boolean().optional().describe('It had another text before.'),
  sawOpen: z.boolean().optional().describe('It was seen while its thread was unresolved, or began it.'),
  sortedBy: z.int().optional().describe('The step that sorts it.'),
  asks: z.enum(['request', 'question', 'nothing']).optional().describe('Absent: it is not sorted yet.'),
  wait: z.boolean().optional().describe('It holds the merge until that is lifted.'),
  shownAs: z.string().optional().describe('How the pull request names it, if there was nothing to act on.'),
});

export const remarksState = z.object({
  entries: z.array(entry).optional().describe('One for each remark that came after the brief.'),
  peopleSteps: z.array(z.int()).optional().describe("The steps that began a round for people's remarks."),
  botSteps: z.array(z.int()).optional().describe("The steps that began a round for bots' findings."),
  unlistedBots: z.array(z.string()).optional().describe('Bots that have spoken, and are not in `review.bots`.'),
  vouchedText: z.string().optional().describe("A digest of the issue's text, if only trusted people have edited it."),
  botsAwaited: z
    .object({ sha: z.string().describe('The head.'), since: time.describe('When the request was first seen.') })
    .optional()
    .describe('A review that a bot has been asked for.'),
});

export type RemarksState = z.infer<typeof remarksState>;
export type RemarkEntry = z.infer<typeof entry>;
