import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { StatusError } from '../../lib/http/status-error.ts';
import type { Forge, MergeRequest } from '../../ports/forge.ts';
import type { GitHubApi } from './api.ts';

interface Queue {
  isMergeQueueEnabled: boolean;
  isInMergeQueue: boolean;
}

export interface Merging {
  merge: Forge['merge'];
  leaveMergeQueue(number: number): Promise<void>;
  /** `version` stands for what REST shows of the pull request. GraphQL is asked only when it changes. */
  queueOf(number: number, version: string): Promise<Queue>;
}

const METHODS = { Squash: 'squash', Merge: 'merge', Rebase: 'rebase' } as const;

const QUEUE_STATE = `query QueueState($owner: String!, $name: String!, $number: Int!) {
  repository(owner: $owner, name: $name) {
    pullRequest(number: $number) { id headRefOid isMergeQueueEnabled isInMergeQueue }
  }
}`;
const ENQUEUE = `mutation Enqueue($id: ID!, $sha: GitObjectID!) {
  enqueuePullRequest(input: { pullRequestId: $id, expectedHeadOid: $sha }) { mergeQueueEntry { id } }
}`;
const DEQUEUE = `mutation Dequeue($id: ID!) {
  dequeuePullRequest(input: { id: $id }) { clientMutationId }
}`;

const queueStateReply = z
  .object({
    repository: z.object({
      pullRequest: z.object({
        id: z.string(),
        headRefOid: z.string(),
        isMergeQueueEnabled: z.boolean(),
        isInMergeQueue: z.boolean(),
      }),
    }),
  })
  .transform((data) => data.repository.pullRequest);
const enqueueReply = z.object({ enqueuePullRequest: z.object({ mergeQueueEntry: z.object({ id: z.string() }) }) });
const dequeueReply = z.object({ dequeuePullRequest: z.object({}) });
const mergeReply = z.object({ merged: z.literal(true) });

export function merging(api: GitHubApi): Merging {
  const queued = new Memo<Queue>(Number.POSITIVE_INFINITY);

  // REST shows neither a place in the queue nor a queue that classic branch protection set up.
  const queueState = (number: number) =>
    api.graphql(QUEUE_STATE, { owner: api.owner, name: api.name, number }, queueStateReply);

  async function enqueue(number: number, id: string, sha: string): Promise<void> {
    try {
      await api.graphql(ENQUEUE, { id, sha }, enqueueReply);
    } catch (error) {
      if (isServiceError(error, 'Refused') && (await queueState(number)).headRefOid !== sha)
        throw headMoved(number, sha);
      throw error;
    }
  }

  async function mergeNow(number: number, { sha, method, title, message }: MergeRequest): Promise<void> {
    const commit = { merge_method: METHODS[method], commit_title: title, commit_message: message };
    try {
      await api.call(api.rest.pulls.merge, { pull_number: number, sha, ...commit }, mergeReply);
    } catch (error) {
      if (!(error instanceof StatusError)) throw error;
      if (error.status === 409) throw headMoved(number, sha);
      // A 405 like a branch rule's, but it only means that another merge got in first.
      if (/base branch was modified/i.test(error.message)) throw new ServiceError('Unavailable', error.message);
      throw error;
    }
  }

  return {
    async merge(number, request, beforeQueueing) {
      const state = await queueState(number);
      if (state.headRefOid !== request.sha) throw headMoved(number, request.sha);
      if (!state.isMergeQueueEnabled) {
        await mergeNow(number, request);
        return 'merged';
      }
      // A queue keeps the commits' messages, so a merge that was decided without knowing of it is decided again.
      if ((await queued.peek(String(number)))?.isMergeQueueEnabled === false) {
        queued.forget(String(number));
        throw new ServiceError('Unavailable', 'The base branch has just got a merge queue');
      }
      await beforeQueueing?.();
      try {
        if (!state.isInMergeQueue) await enqueue(number, state.id, request.sha);
        return 'queued';
      } finally {
        queued.forget(String(number));
      }
    },

    async leaveMergeQueue(number) {
      const { id, isInMergeQueue } = await queueState(number);
      if (isInMergeQueue) await api.graphql(DEQUEUE, { id }, dequeueReply);
    },

    async queueOf(number, version) {
      const queue = await queued.get(String(number), () => queueState(number), version);
      // Being thrown out of the queue need not show in REST, so a yes is never reused.
      if (queue.isInMergeQueue) queued.forget(String(number));
      return queue;
    },
  };
}

export function headMoved(number: number, sha: string): ServiceError {
  return new ServiceError('HeadMoved', `The head of pull request #${number} is no longer ${sha.slice(0, 7)}`);
}
