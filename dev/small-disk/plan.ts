import * as z from 'zod';
import { briefSchema } from '../../agent-image/protocol/brief.ts';

/** Steps to run one after another on one tmpfs. */
export const plansSchema = z.array(
  z.object({
    /** The tmpfs's options for this step, such as `size=4m`. */
    mount: z.string(),
    brief: briefSchema,
    /** The shell command that the scripted agent runs. */
    run: z.string().default('true'),
    /** Without one, the agent works on until it is stopped. */
    answer: z.looseObject({}).optional(),
  }),
);
