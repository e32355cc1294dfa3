import * as z from 'zod';

export const remarksState = z.object({});
