import * as z from 'zod';

export const tellingState = z.object({
  endUntold: z.boolean().optional().describe('It has ended without success, and the forge does not say so yet.'),
});
