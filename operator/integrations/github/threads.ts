import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { ServiceError } from '../../lib/http/service-error.ts';
import type { GitHubApi } from './api.ts';

/** Resolving a thread shows nowhere in REST, so without a webhook or another change it takes this long to be noticed. */
const MAX_AGE = 15 * 60_000;
const MAX_PAGES = 50;

const THREADS = `query Threads($owner: String!, $name: String!, $number: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    pullRequest(number: $number) {
      reviewThreads(first: 100, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id isResolved comments(first: 1) { nodes { fullDatabaseId } } }
      }
    }
  }
}`;
const RESOLVE = `mutation Resolve($id: ID!) { resolveReviewThread(input: { threadId: $id }) { thread { id } } }`;

const threadsPage = z.object({
  pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
  nodes: z
    .object({
      id: z.string(),
      isResolved: z.boolean(),
      comments: z.object({ nodes: z.object({ fullDatabaseId: z.string() }).array() }),
    })
    .array(),
});
const threadsReply = z
  .object({ repository: z.object({ pullRequest: z.object({ reviewThreads: threadsPage }) }) })
  .transform((data) => data.repository.pullRequest.reviewThreads);

/** By the id of each thread's first comment. */
export type ThreadStates = Map<string, { id: string; isResolved: boolean }>;

/** Whether threads are resolved, which only GraphQL knows. Its replies have no ETags, so they are remembered. */
export class Resolutions {
  readonly #api: GitHubApi;
  readonly #known = new Memo<ThreadStates>(MAX_AGE);

  constructor(api: GitHubApi) {
    this.#api = api;
  }

  of(number: number, version: string): Promise<ThreadStates> {
    return this.#known.get(String(number), () => this.#read(number), version);
  }

  forget(number: number): void {
    this.#known.forget(String(number));
  }

  async resolve(number: number, threadId: string): Promise<void> {
    try {
      const thread = (await this.#read(number)).get(threadId);
      if (!thread) throw new ServiceError('NotFound', `Pull request #${number} has no thread ${threadId}`);
      if (!thread.isResolved) await this.#api.graphql(RESOLVE, { id: thread.id }, z.unknown());
    } finally {
      // Also after a failure, since only the reply may have been lost.
      this.forget(number);
    }
  }

  async #read(number: number): Promise<ThreadStates> {
    const api = this.#api;
    const states: ThreadStates = new Map();
    let after: string | null = null;
    for (let page = 0; page < MAX_PAGES; page++) {
      const variables: Record<string, unknown> = { owner: api.owner, name: api.name, number, after };
      const { nodes, pageInfo } = await api.graphql(THREADS, variables, threadsReply);
      for (const { comments, ...state } of nodes) {
        if (comments.nodes[0]) states.set(comments.nodes[0].fullDatabaseId, state);
      }
      if (!pageInfo.hasNextPage) return states;
      after = pageInfo.endCursor;
    }
    throw new ServiceError('Unavailable', `Pull request #${number} has too many review threads to read`);
  }
}
