import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { unlessHidden } from '../../lib/http/unless-hidden.ts';
import { sameName } from '../../lib/text/case.ts';
import type { Outlook } from '../../ports/outlook.ts';
import type { GitHubApi } from './api.ts';
import type { CiAccess } from './ci-access.ts';
import { ciOutlook } from './ci-outlook.ts';
import { canStopMerge, type MergeFacts, mergeOutlook } from './merge-outlook.ts';
import type { People } from './people.ts';
import { rulesetRules } from './rulesets.ts';

// REST shows classic protection only to administrators.
const BRANCH = `query Branch($owner: String!, $name: String!, $ref: String!, $workflows: String!) {
  repository(owner: $owner, name: $name) {
    ref(qualifiedName: $ref) { refUpdateRule { viewerCanPush requiresLinearHistory requiresSignatures } }
    workflows: object(expression: $workflows) { oid }
  }
}`;
const QUEUE = `query Queue($owner: String!, $name: String!, $branch: String!) {
  repository(owner: $owner, name: $name) { mergeQueue(branch: $branch) { id } }
}`;

const rightsReply = z.object({ admin: z.boolean(), push: z.boolean() }).optional();
const repositoryReply = z.object({
  name: z.string(),
  owner: z.object({ login: z.string() }),
  permissions: rightsReply,
  /** These are shown only to a credential that may write. */
  allow_squash_merge: z.boolean().optional(),
  allow_merge_commit: z.boolean().optional(),
  allow_rebase_merge: z.boolean().optional(),
});
const classicReply = z.object({
  viewerCanPush: z.boolean(),
  requiresLinearHistory: z.boolean(),
  requiresSignatures: z.boolean(),
});
const branchReply = z
  .object({
    repository: z.object({
      ref: z.object({ refUpdateRule: classicReply.nullable() }).nullable(),
      workflows: z.object({}).nullable(),
    }),
  })
  .transform(({ repository }) => ({ classic: repository.ref?.refUpdateRule, hasWorkflows: !!repository.workflows }));
const queueReply = z
  .object({ repository: z.object({ mergeQueue: z.object({}).nullable() }) })
  .transform(({ repository }) => repository.mergeQueue !== null);
const rulesetReply = z.object({ current_user_can_bypass: z.string().optional() });
const collaboratorsPage = z.object({ login: z.string(), permissions: rightsReply }).array();

const QUERY_MAX_AGE = 60 * 60_000;

/** GraphQL costs quota each time, so its answers are kept while REST, which is then free, shows the branch unchanged. */
interface Answers {
  branch: Memo<z.infer<typeof branchReply> | undefined>;
  queue: Memo<boolean | undefined>;
}

export function outlookOf(api: GitHubApi, people: People, ciAccess: CiAccess): (branch: string) => Promise<Outlook> {
  const answers: Answers = { branch: new Memo(QUERY_MAX_AGE), queue: new Memo(QUERY_MAX_AGE) };
  return (branch) => outlook(api, people, ciAccess, answers, branch);
}

/** Its requests go in turn, as GitHub asks. */
async function outlook(
  api: GitHubApi,
  people: People,
  ciAccess: CiAccess,
  answers: Answers,
  branch: string,
): Promise<Outlook> {
  const repository = await api.call(api.rest.repos.get, {}, repositoryReply);
  const own = await people.ownLogin();
  const present = { owner: repository.owner.login, name: repository.name };
  const fullName = `${present.owner}/${present.name}`;
  const ref = `refs/heads/${branch}`;
  const variables = { ...present, ref, workflows: `${ref}:.github/workflows` };
  const shown = await unlessHidden(api.call(api.rest.repos.getBranch, { branch }, z.unknown()));
  const version = JSON.stringify([repository, shown]);
  const askBranch = () => unlessHidden(api.graphql(BRANCH, variables, branchReply));
  const askQueue = () => unlessHidden(api.graphql(QUEUE, { ...present, branch }, queueReply));
  const { classic, hasWorkflows } = (await answers.branch.get(branch, askBranch, version)) ?? {};
  const rules = await bindingRules(api, branch);
  const ruledQueue = rules?.some(({ type }) => type === 'merge_queue');
  const hasQueue =
    ruledQueue || (rules && classic === null) ? ruledQueue : await answers.queue.get(branch, askQueue, version);
  // An App has no role, so what GitHub says of a person's rights cannot be relied on for one.
  const forPerson = (answer?: boolean) => (own.endsWith('[bot]') ? undefined : answer);

  return {
    renamedTo: sameName(fullName, `${api.owner}/${api.name}`) ? undefined : fullName,
    ...mergeOutlook({
      writes: forPerson(repository.permissions?.push),
      allows: {
        Squash: repository.allow_squash_merge,
        Merge: repository.allow_merge_commit,
        Rebase: repository.allow_rebase_merge,
      },
      rules,
      classic: classic && { ...classic, admitsUs: forPerson(classic.viewerCanPush) },
      hasQueue,
    }),
    ...(await ciOutlook(api, ciAccess, branch, hasWorkflows)),
    hasWriters: await hasWriters(api, repository, own),
    unreadableTeams: await people.teams.unreadable(),
  };
}

async function bindingRules(api: GitHubApi, branch: string): Promise<MergeFacts['rules']> {
  const rules = await unlessHidden(rulesetRules(api, branch));
  const binding = new Map<number | undefined, boolean>();
  for (const ruleset_id of new Set(rules?.filter(canStopMerge).flatMap((rule) => rule.ruleset_id ?? []))) {
    const ruleset = await unlessHidden(api.call(api.rest.repos.getRepoRuleset, { ruleset_id }, rulesetReply));
    if (ruleset?.current_user_can_bypass) binding.set(ruleset_id, ruleset.current_user_can_bypass === 'never');
  }
  return rules?.map((rule) => ({ ...rule, binds: binding.get(rule.ruleset_id) }));
}

async function hasWriters(api: GitHubApi, { owner, permissions }: z.infer<typeof repositoryReply>, own: string) {
  // Every repository has an administrator. An organization's list of collaborators may leave out hidden members.
  if (!sameName(owner.login, own)) return permissions?.admin === false || undefined;
  const collaborators = await unlessHidden(api.list(api.rest.repos.listCollaborators, {}, collaboratorsPage));
  return collaborators?.some((it) => it.permissions?.push !== false && !sameName(it.login, own));
}
