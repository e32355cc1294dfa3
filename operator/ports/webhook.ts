import type { IncomingHttpHeaders } from 'node:http';

export interface Delivery {
  headers: IncomingHttpHeaders;
  /** Exactly as it arrived. */
  body: Buffer;
}

/** What may have changed. A webhook only says where to look; what is found there decides. */
export interface Hint {
  /** A repository's web address, or the key of a tracker's team. Absent if the payload names none. */
  source?: string;
  /** Issues, comments or open pull requests may have changed in a way that intake cares about. */
  backlog: boolean;
  issueIds: string[];
  pullRequests: number[];
  /** A thread of those pull requests was resolved or reopened. */
  threads?: boolean;
  /** Commits whose checks changed, and branches that moved. */
  shas: string[];
  branches: string[];
}

/** How one kind of service signs and words its webhooks. */
export interface WebhookDialect {
  /** In constant time. False for a missing, malformed or stale signature. */
  verify(delivery: Delivery, secret: string, now: number): boolean | Promise<boolean>;
  /** Called before `verify`, to find whose secret applies. Undefined if it is not such a payload. */
  read(delivery: Delivery): Hint | undefined;
}
