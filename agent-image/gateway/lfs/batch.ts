import * as z from 'zod';

export const lfsMediaType = 'application/vnd.git-lfs+json';

/** git-lfs asks for 100 at a time, which is also the most that GitHub takes. */
const maxBatchObjects = 1000;

export const batchRequestSchema = z.object({
  operation: z.enum(['download', 'upload']),
  objects: z.array(z.object({ oid: z.string().regex(/^[0-9a-f]{64}$/), size: z.int().min(0) })).max(maxBatchObjects),
});

const actionSchema = z.object({
  href: z.string(),
  header: z.record(z.string(), z.string()).nullish(),
  expires_in: z.int().nullish(),
  expires_at: z.string().nullish(),
});

const answerSchema = z.object({
  oid: z.string(),
  actions: z
    .object({ download: actionSchema.nullish(), upload: actionSchema.nullish(), verify: actionSchema.nullish() })
    .nullish(),
  error: z.object({ code: z.int(), message: z.string().nullish() }).nullish(),
});

export const batchReplySchema = z.object({ objects: z.array(answerSchema).nullable() });

export type BatchRequest = z.infer<typeof batchRequestSchema>;
export type Operation = BatchRequest['operation'];
export type LfsObject = BatchRequest['objects'][number];
export type Action = z.infer<typeof actionSchema>;
export type Answer = z.infer<typeof answerSchema>;
