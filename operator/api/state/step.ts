import * as z from 'zod';
import type { Receipt } from '../../../agent-image/protocol/receipt.ts';
import type { Report } from '../../../agent-image/protocol/report.ts';
import { findingSchema } from '../../../agent-image/protocol/report.ts';
import type { StepFailure, Why } from '../reasons.ts';

/** What a finished step's ConfigMap holds. */
export interface StepRecord {
  report?: Report;
  receipt?: Receipt;
  /** Set when Kubernetes knows better than the report how the pod ended. */
  ending?: Why<StepFailure>;
  /** Whether the agent container may have run. */
  ran: boolean;
  /** The review points that its brief listed. */
  points: Point[];
  briefed?: Briefed;
}

/** The issue as a first brief had it. Whatever differs later is news to the agent. */
export const briefedSchema = z.object({
  text: z.string(),
  labels: z.array(z.string()),
  /** A digest of each comment's text, by the remark's id. */
  comments: z.record(z.string(), z.string()),
});

export type Briefed = z.infer<typeof briefedSchema>;

/** One thing that a review raised: a finding of the agent or the command, or a remark. */
export const pointSchema = findingSchema.extend({
  id: z.string(),
  text: z.string(),
  /** Set for a remark. */
  author: z.string().optional(),
  threadId: z.string().optional(),
  /** The first line, if it spans several. */
  startLine: z.int().optional(),
  /** It was said on the issue, and is answered there. */
  onIssue: z.boolean().optional(),
  /** What of its thread or its text the agent was not given, in words. */
  leftOut: z.string().optional(),
});

export type Point = z.infer<typeof pointSchema>;
