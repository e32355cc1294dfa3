import { createHmac, timingSafeEqual } from 'node:crypto';
import * as z from 'zod';
import type { Delivery, Hint, WebhookDialect } from '../../ports/webhook.ts';

const numbered = z.object({ number: z.int() });
const issue = numbered.extend({ pull_request: z.object({}).nullish() });
const checked = z.object({ head_sha: z.string(), pull_requests: numbered.nullable().array().default([]) });
const envelope = z.object({ repository: z.object({ html_url: z.string() }).nullish() });

const aboutIssue = z
  .object({ issue })
  .transform(({ issue: { number, pull_request } }) =>
    pull_request ? { backlog: true, pullRequests: [number] } : { backlog: true, issueIds: [String(number)] },
  );
const aboutReview = z
  .object({ pull_request: numbered })
  .transform((it) => ({ pullRequests: [it.pull_request.number] }));
const aboutBacklog = z.object({}).transform(() => ({ backlog: true }));

/** GitHub leaves out pull requests from forks, so the commit is given too. */
const aboutChecks = ({ head_sha, pull_requests }: z.infer<typeof checked>) => ({
  shas: [head_sha],
  pullRequests: pull_requests.flatMap((pull) => pull?.number ?? []),
});

/** By `X-GitHub-Event`. Any other event, such as `ping`, points nowhere. */
const EVENTS = new Map<unknown, z.ZodType<Partial<Hint>>>([
  ['issues', aboutIssue],
  ['issue_comment', aboutIssue],
  [
    'issue_dependencies',
    // With `blocking_added` and `blocking_removed`, the blocked issue may be of another repository.
    z.object({ action: z.string(), blocked_issue: numbered.optional() }).transform(({ action, blocked_issue }) => ({
      backlog: true,
      issueIds: blocked_issue && action.startsWith('blocked_by') ? [String(blocked_issue.number)] : [],
    })),
  ],
  ['label', aboutBacklog],
  ['milestone', aboutBacklog],
  [
    'pull_request',
    z.object({ pull_request: numbered }).transform((it) => ({ backlog: true, pullRequests: [it.pull_request.number] })),
  ],
  ['pull_request_review', aboutReview],
  ['pull_request_review_comment', aboutReview],
  ['pull_request_review_thread', aboutReview.transform((hint) => ({ ...hint, threads: true }))],
  ['check_run', z.object({ check_run: checked }).transform((it) => aboutChecks(it.check_run))],
  ['check_suite', z.object({ check_suite: checked }).transform((it) => aboutChecks(it.check_suite))],
  ['workflow_run', z.object({ workflow_run: checked }).transform((it) => aboutChecks(it.workflow_run))],
  ['status', z.object({ sha: z.string() }).transform(({ sha }) => ({ shas: [sha] }))],
  [
    'push',
    z
      .object({ ref: z.string() })
      .transform(({ ref }) => ({ branches: /^refs\/heads\/(.+)$/.exec(ref)?.slice(1) ?? [] })),
  ],
]);

export const githubWebhook: WebhookDialect = {
  // GitHub signs no time, so a delivery never goes stale.
  verify({ headers, body }, secret) {
    const signature = /^sha256=([0-9a-f]{64})$/i.exec(String(headers['x-hub-signature-256']))?.[1];
    if (!signature) return false;
    return timingSafeEqual(Buffer.from(signature, 'hex'), createHmac('sha256', secret).update(body).digest());
  },

  read(delivery) {
    const event = delivery.headers['x-github-event'];
    const payload = event ? decode(delivery) : undefined;
    const sender = envelope.safeParse(payload).data;
    const schema = EVENTS.get(event);
    const pointers = schema ? schema.safeParse(payload).data : {};
    if (!sender || !pointers) return undefined;
    const nowhere = { backlog: false, issueIds: [], pullRequests: [], shas: [], branches: [] };
    return { ...nowhere, ...pointers, source: sender.repository?.html_url };
  },
};

/** A form is what GitHub sends unless the webhook's content type is changed. */
function decode({ headers, body }: Delivery): unknown {
  const isForm = /^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  try {
    return JSON.parse((isForm ? new URLSearchParams(body.toString()).get('payload') : body.toString()) ?? '');
  } catch {
    return undefined;
  }
}
