import { Refusal } from '../../kit/server.ts';
import { actsAsWriter, grants } from '../access.ts';
import { bypasses } from '../branch-rules.ts';
import { branchSha, fullName, type Rule, rulesFor } from '../model.ts';
import { afterPush, resolveRef } from '../pushes.ts';
import { found } from '../refusals.ts';
import { canWrite, roleOf } from '../world.ts';
import { ok, paged, repositoryRoute, requireWriter } from './route.ts';
import { commitShape, fileShape, repositoryShape, userShape } from './shapes.ts';

const LEGACY_PERMISSIONS = {
  none: 'none',
  read: 'read',
  triage: 'read',
  write: 'write',
  maintain: 'write',
  admin: 'admin',
};

export const repositoryRoutes = [
  repositoryRoute('GET', ['metadata'], (call) => {
    const { repository, token } = call;
    const { has_downloads: _, ...shape } = repositoryShape(call);
    // The account's rights, whatever the token allows.
    const permissions = {
      admin: roleOf(repository, token.user) === 'admin',
      push: canWrite(repository, token.user),
      pull: true,
    };
    const mergeSettings = actsAsWriter(token, repository) &&
      grants(token, 'contents', 'write') && {
        allow_squash_merge: repository.mergeMethods.includes('squash'),
        allow_merge_commit: repository.mergeMethods.includes('merge'),
        allow_rebase_merge: repository.mergeMethods.includes('rebase'),
      };
    return ok({
      ...shape,
      ...mergeSettings,
      permissions,
      has_discussions: false,
      network_count: 0,
      subscribers_count: 0,
    });
  }),

  repositoryRoute('GET /collaborators', ['metadata'], (call) => {
    requireWriter(call);
    const { repository, world } = call;
    const users = new Set([repository.owner, ...[...repository.roles.keys()].map((login) => world.user(login))]);
    return paged(call, [...users], (page) =>
      page.map((user) => {
        const role_name = roleOf(repository, user);
        const permissions = { admin: role_name === 'admin', push: canWrite(repository, user), pull: true };
        return { ...userShape(call.origin, user), role_name, permissions };
      }),
    );
  }),

  repositoryRoute('GET /collaborators/{username}/permission', ['metadata'], (call) => {
    requireWriter(call);
    const { repository, params } = call;
    const user = found(call.world.findUser(params.username ?? ''), `${params.username} is not a user`);
    const role_name = roleOf(repository, user) ?? (repository.private ? 'none' : 'read');
    return ok({
      permission: LEGACY_PERMISSIONS[role_name],
      role_name,
      user: { ...userShape(call.origin, user), role_name },
    });
  }),

  repositoryRoute('GET /branches/{branch}', ['contents'], async (call) => {
    const { repository, api, web } = call;
    const { branch: name = '' } = call.params;
    const commit = found(await repository.git.show(branchSha(repository, name) ?? ''), 'Branch not found');
    const rules = rulesFor(repository, name);
    const classic = rules.filter((rule) => rule.kind === 'classic');
    const checks = classic
      .flatMap((rule) => rule.requiredChecks)
      .map((it) => ({ context: it.name, app_id: it.appId ?? null }));
    const enforcement_level = checks.length > 0 ? 'everyone' : 'off';
    return ok({
      name,
      commit: commitShape(call, commit),
      protected: rules.length > 0,
      protection: {
        enabled: classic.length > 0,
        required_status_checks: { enforcement_level, contexts: checks.map((check) => check.context), checks },
      },
      protection_url: `${api}/branches/${name}/protection`,
      _links: { self: `${api}/branches/${name}`, html: `${web}/tree/${name}` },
    });
  }),

  repositoryRoute('GET /rules/branches/{branch}', ['metadata'], (call) => {
    const rulesets = rulesFor(call.repository, call.params.branch ?? '').filter((rule) => rule.kind === 'ruleset');
    const rules = rulesets.flatMap((rule) => rulesetShapes(rule, call.repository.rules.indexOf(rule) + 1));
    return paged(call, rules, (page) => page);
  }),

  repositoryRoute('GET /rulesets/{ruleset_id}', ['metadata'], ({ repository, params, token }) => {
    const id = Number(params.ruleset_id);
    const rule = found(repository.rules.find((it, index) => it.kind === 'ruleset' && index + 1 === id));
    const current_user_can_bypass = bypasses(rule, token.user) ? 'always' : 'never';
    return ok({
      id,
      name: `Ruleset ${id}`,
      source: fullName(repository),
      enforcement: 'active',
      current_user_can_bypass,
    });
  }),

  repositoryRoute('DELETE /git/refs/{ref}', ['contents'], async (call) => {
    requireWriter(call);
    const { repository } = call;
    const ref = `refs/${call.params.ref}`;
    const branch = ref.replace('refs/heads/', '');
    if (!repository.refs.has(ref)) throw new Refusal(422, 'Reference does not exist');
    if (branch === repository.defaultBranch) throw new Refusal(422, 'Cannot delete the default branch');
    if (rulesFor(repository, branch).length > 0) throw new Refusal(422, 'Cannot delete this protected branch');
    await repository.git.deleteRef(ref);
    await afterPush(call.world, repository, call.token.user);
    return { status: 204 };
  }),

  repositoryRoute('GET /compare/{basehead}', ['contents'], async (call) => {
    const { repository, params } = call;
    const { git } = repository;
    const [baseName = '', headName = ''] = (params.basehead ?? '').split('...');
    const base = found(await resolveRef(repository, baseName));
    const head = found(await resolveRef(repository, headName));
    const mergeBase = found(await git.mergeBase(base, head), `No common ancestor between ${baseName} and ${headName}.`);
    const [ahead, behind, changes, baseCommit, mergeBaseCommit] = await Promise.all([
      git.between(base, head),
      git.between(head, base),
      git.changes(base, head),
      git.show(base),
      git.show(mergeBase),
    ]);
    const html_url = `${call.web}/compare/${params.basehead}`;
    const statuses = ahead.length > 0 ? ['ahead', 'diverged'] : ['identical', 'behind'];
    return paged(call, ahead, (commits) => ({
      url: `${call.api}/compare/${params.basehead}`,
      ...{ html_url, permalink_url: html_url, diff_url: `${html_url}.diff`, patch_url: `${html_url}.patch` },
      status: statuses[Math.sign(behind.length)],
      ahead_by: ahead.length,
      behind_by: behind.length,
      total_commits: ahead.length,
      base_commit: commitShape(call, found(baseCommit)),
      merge_base_commit: commitShape(call, found(mergeBaseCommit)),
      commits: commits.map((commit) => commitShape(call, commit)),
      files: changes.slice(0, 300).map((change) => fileShape(call, head, change)),
    }));
  }),
];

function rulesetShapes(rule: Rule, id: number) {
  const review = {
    required_approving_review_count: rule.requiredApprovals,
    allowed_merge_methods: rule.mergeMethods ?? ['merge', 'squash', 'rebase'],
    dismiss_stale_reviews_on_push: false,
    require_code_owner_review: false,
    require_last_push_approval: false,
    required_review_thread_resolution: rule.resolvedThreads,
  };
  const checks = {
    required_status_checks: rule.requiredChecks.map(({ name, appId }) => ({ context: name, integration_id: appId })),
    strict_required_status_checks_policy: rule.upToDate,
  };
  return [
    { type: 'deletion' },
    { type: 'pull_request', parameters: review },
    ...(rule.requiredChecks.length > 0 || rule.upToDate
      ? [{ type: 'required_status_checks', parameters: checks }]
      : []),
    ...(rule.mergeQueue ? [{ type: 'merge_queue' }] : []),
    ...(rule.restrictUpdates ? [{ type: 'update' }] : []),
    ...(rule.linearHistory ? [{ type: 'required_linear_history' }] : []),
    ...(rule.signatures ? [{ type: 'required_signatures' }] : []),
  ].map((shape) => ({ ...shape, ruleset_source_type: 'Repository', ruleset_id: id }));
}
