import * as z from 'zod';

export const fullWorkspaceState = z.object({
  step: z.int().describe('The step that found it full.'),
  size: z.string().describe("The claim's size then."),
});
