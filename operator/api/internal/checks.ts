import * as z from 'zod';

export const checksState = z.object({});
