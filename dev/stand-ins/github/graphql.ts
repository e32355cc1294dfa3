import { buildSchema, execute, GraphQLError, type GraphQLSchema, parse, validate } from 'graphql';
import * as z from 'zod';
import { type Incoming, type Outgoing, Refusal } from '../kit/server.ts';
import { actsAsWriter, authorize } from './access.ts';
import { BRANCH_SCHEMA, branchFields } from './graphql-branches.ts';
import { connection, type Paging } from './graphql-connection.ts';
import { ISSUE_SCHEMA, issueNode, projectResolvers, type Viewer } from './graphql-issues.ts';
import { issueNumbered } from './issues.ts';
import { enqueue, leaveQueue, queueOf } from './merging.ts';
import { isPull, type Pull, type Repository, type Token, threadsOf } from './model.ts';
import { pullNumbered } from './pulls.ts';
import { found } from './refusals.ts';
import type { Site } from './rest/route.ts';
import { githubSpec } from './specs.ts';

/** What the resolvers below serve. Queries run against this only where GitHub's own schema is absent, as in the demo. */
const SERVED = `
  scalar GitObjectID
  scalar BigInt
  type Query { repository(owner: String!, name: String!): Repository }
  type Mutation {
    enqueuePullRequest(input: EnqueuePullRequestInput!): Enqueued
    dequeuePullRequest(input: DequeuePullRequestInput!): Dequeued
    resolveReviewThread(input: ResolveReviewThreadInput!): Resolved
  }
  input ResolveReviewThreadInput { threadId: ID! }
  type Resolved { thread: Thread }
  input DequeuePullRequestInput { id: ID! }
  type Dequeued { clientMutationId: String }
  input EnqueuePullRequestInput { pullRequestId: ID!, expectedHeadOid: GitObjectID }
  type Enqueued { mergeQueueEntry: Entry }
  type Entry { id: ID! }
  type Repository { pullRequest(number: Int!): PullRequest }
  type PullRequest {
    id: ID!, headRefOid: GitObjectID!, isMergeQueueEnabled: Boolean!, isInMergeQueue: Boolean!
    reviewThreads(first: Int, after: String): Threads!
  }
  type PageInfo { hasNextPage: Boolean!, endCursor: String }
  type Threads { pageInfo: PageInfo!, nodes: [Thread] }
  type Thread { id: ID!, isResolved: Boolean!, comments(first: Int, after: String): Comments! }
  type Comments { pageInfo: PageInfo!, nodes: [Comment] }
  type Comment { fullDatabaseId: BigInt }
  ${ISSUE_SCHEMA}
  ${BRANCH_SCHEMA}
`;
let servedSchema: GraphQLSchema | undefined;

const ERROR_TYPES: Record<number, string> = { 403: 'FORBIDDEN', 404: 'NOT_FOUND', 422: 'UNPROCESSABLE' };
const requestSchema = z.strictObject({ query: z.string(), variables: z.record(z.string(), z.unknown()).optional() });

/** Errors come with status 200. One that no resolver meant to raise is a violation. */
export async function answerGraphql(site: Site, request: Incoming, token: Token): Promise<Outgoing> {
  const viewer = { world: site.world, token, origin: request.url.origin };
  const { data, errors } = await run(schemaFor(site), request, resolvers(viewer));
  const described = errors?.map(({ originalError, message, path }) => {
    if (originalError instanceof Refusal) return { type: ERROR_TYPES[originalError.status], path, message };
    site.violations.add(`GraphQL: ${message}`);
    return { path, message };
  });
  return { status: 200, body: { data, errors: described } };
}

function schemaFor(site: Site): GraphQLSchema {
  const build = (text: string) => buildSchema(text, { assumeValid: true, noLocation: true });
  const vendors = githubSpec(site, 'schema.graphql', build);
  if (vendors) return vendors;
  servedSchema ??= buildSchema(SERVED);
  return servedSchema;
}

async function run(schema: GraphQLSchema, request: Incoming, rootValue: unknown) {
  try {
    const { query, variables } = requestSchema.parse(JSON.parse(request.body.toString()));
    const document = parse(query);
    const errors = validate(schema, document);
    return errors.length > 0 ? { errors } : await execute({ schema, document, rootValue, variableValues: variables });
  } catch (error) {
    return { errors: [new GraphQLError(String(error))] };
  }
}

function resolvers(viewer: Viewer) {
  const { world, token } = viewer;
  return {
    ...projectResolvers(viewer),

    repository({ owner, name }: { owner: string; name: string }) {
      const repository = world.repository(`${owner}/${name}`);
      authorize(token, repository, ['metadata'], 'read');
      return {
        ...branchFields(token, repository),
        issue({ number }: { number: number }) {
          authorize(token, repository, ['issues'], 'read');
          const issue = issueNumbered(repository, number);
          return issueNode(viewer, found(issue.pull ? undefined : issue));
        },
        pullRequest({ number }: { number: number }) {
          authorize(token, repository, ['pull_requests'], 'read');
          return pullRequestNode(repository, pullNumbered(repository, number));
        },
      };
    },

    async enqueuePullRequest({ input }: { input: { pullRequestId: string; expectedHeadOid?: string } }) {
      const { repository, issue } = pullToQueue(viewer, input.pullRequestId);
      await world.change(repository, () => enqueue(world, repository, issue, token.user, input.expectedHeadOid));
      return { mergeQueueEntry: { id: `MQE_${world.nextId()}` } };
    },

    async resolveReviewThread({ input }: { input: { threadId: string } }) {
      const named = ({ issues }: Repository) =>
        issues
          .filter(isPull)
          .flatMap(threadsOf)
          .find(({ threadId }) => `PRRT_${threadId}` === input.threadId);
      const repository = found([...world.repositories.values()].find(named));
      authorize(token, repository, ['contents'], 'write');
      if (!actsAsWriter(token, repository)) throw new Refusal(403, 'Resource not accessible');
      await world.change(repository, () => {
        found(named(repository)).resolvedBy ??= token.user;
      });
      return { thread: { id: input.threadId } };
    },

    async dequeuePullRequest({ input }: { input: { id: string } }) {
      const { repository, issue } = pullToQueue(viewer, input.id);
      await world.change(repository, async () => {
        if (!issue.pull.queuedBy) throw new Refusal(422, 'Pull request is not in the merge queue');
        await leaveQueue(world, repository, issue, false);
      });
      return {};
    },
  };
}

function pullToQueue({ world, token }: Viewer, nodeId: string) {
  const named = (repository: Repository) => repository.issues.filter(isPull).find(({ id }) => `PR_${id}` === nodeId);
  const repository = found([...world.repositories.values()].find(named));
  const issue = found(named(repository));
  authorize(token, repository, ['contents'], 'write');
  if (!actsAsWriter(token, repository)) throw new Refusal(403, "You're not authorized to push to this branch");
  return { repository, issue };
}

function pullRequestNode(repository: Repository, issue: Pull) {
  const { pull } = issue;
  const threadNodes = () =>
    [...Map.groupBy(pull.diffComments, (comment) => comment.threadId)].map(([threadId, comments]) => ({
      id: `PRRT_${threadId}`,
      isResolved: comments[0]?.resolvedBy !== undefined,
      comments: (paging: Paging) =>
        connection(
          comments.map(({ id }) => ({ fullDatabaseId: String(id) })),
          paging,
        ),
    }));
  return {
    id: `PR_${issue.id}`,
    headRefOid: pull.headSha,
    isMergeQueueEnabled: queueOf(repository, issue) !== undefined,
    isInMergeQueue: pull.queuedBy !== undefined,
    reviewThreads: (paging: Paging) => connection(threadNodes(), paging),
  };
}
