import * as z from 'zod';

export const serviceName = z.string().regex(/^[a-z][a-z0-9-]{0,39}$/);

/** A container beside the agent, such as a database. */
export const serviceSchema = z.object({
  name: serviceName,
  image: z.string(),
  /** On localhost. Absent: it is not waited for. */
  port: z.int().min(1).max(65_535).optional(),
  readyTimeoutMs: z.int().positive(),
  /** Its variables, as text for the agent, which may need a user's name or password from them. */
  variables: z.string().optional(),
});

export type Service = z.infer<typeof serviceSchema>;
