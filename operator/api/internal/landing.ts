import * as z from 'zod';

export const landingState = z.object({});
