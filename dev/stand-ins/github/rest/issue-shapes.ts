import { crc32 } from 'node:zlib';
import { mergeability } from '../merging.ts';
import type { Comment, DiffComment, Issue, Pull, Repository, Review, User } from '../model.ts';
import { found } from '../refusals.ts';
import { findLabel } from '../triage.ts';
import { roleOf, type World } from '../world.ts';
import { type Place, placeOf } from './route.ts';
import { LONG_AGO, repositoryShape, userShape } from './shapes.ts';

/** Says nothing about rights: a reader is a COLLABORATOR, and a writer whose membership is private a CONTRIBUTOR. */
function association(repository: Repository, user: User): string {
  if (repository.owner === user) return 'OWNER';
  const role = roleOf(repository, user);
  if (!role) return 'NONE';
  return role === 'read' || role === 'triage' ? 'COLLABORATOR' : 'CONTRIBUTOR';
}

function authorship({ origin, repository }: Place, author: User) {
  return { user: userShape(origin, author), author_association: association(repository, author) };
}

export function labelShape({ api, repository }: Place, name: string) {
  const id = crc32(name);
  const { color, description = '' } = found(findLabel(repository, name));
  const url = `${api}/labels/${encodeURIComponent(name)}`;
  return {
    id,
    node_id: `LA_${id}`,
    url,
    name,
    color,
    description,
    default: false,
    archived_at: null,
    archived_by: null,
  };
}

export function milestoneShape({ origin, api, web, repository }: Place, title: string) {
  const number = repository.milestones.indexOf(title) + 1;
  const url = `${api}/milestones/${number}`;
  const states = repository.issues.filter((issue) => issue.milestone === title).map(({ state }) => state);
  const open_issues = states.filter((state) => state === 'open').length;
  return {
    ...{ id: crc32(title), node_id: `MI_${number}`, number, title, state: 'open', description: null },
    ...{ url, html_url: `${web}/milestone/${number}`, labels_url: `${url}/labels` },
    ...{ open_issues, closed_issues: states.length - open_issues, creator: userShape(origin, repository.owner) },
    ...{ created_at: LONG_AGO, updated_at: LONG_AGO, closed_at: null, due_on: null },
  };
}

function dependencySummary({ issues }: Repository, issue: Issue) {
  const blockers = issue.blockers.map((blocker) => blocker.issue);
  const blocked = issues.filter((other) => other.blockers.some((blocker) => blocker.issue === issue));
  const open = (some: Issue[]) => some.filter(({ state }) => state === 'open').length;
  return {
    blocked_by: open(blockers),
    total_blocked_by: blockers.length,
    blocking: open(blocked),
    total_blocking: blocked.length,
  };
}

function sharedByIssuesAndPulls(place: Place, issue: Issue) {
  const assignees = issue.assignees.map((user) => userShape(place.origin, user));
  return {
    id: issue.id,
    node_id: `${issue.pull ? 'PR' : 'I'}_${issue.id}`,
    number: issue.number,
    title: issue.title,
    state: issue.state,
    html_url: `${place.web}/${issue.pull ? 'pull' : 'issues'}/${issue.number}`,
    body: issue.body || null,
    ...authorship(place, issue.author),
    labels: issue.labels.map((name) => labelShape(place, name)),
    assignee: assignees[0] ?? null,
    assignees,
    milestone: issue.milestone === undefined ? null : milestoneShape(place, issue.milestone),
    locked: false,
    comments_url: `${place.api}/issues/${issue.number}/comments`,
    created_at: issue.createdAt,
    updated_at: issue.updatedAt,
    closed_at: issue.closedAt ?? null,
  };
}

export function issueShape(place: Place, issue: Issue) {
  const shared = sharedByIssuesAndPulls(place, issue);
  const url = `${place.api}/issues/${issue.number}`;
  return {
    ...shared,
    url,
    repository_url: place.api,
    labels: shared.labels.map(({ archived_at: _, ...label }) => label),
    labels_url: `${url}/labels{/name}`,
    events_url: `${url}/events`,
    comments: issue.comments.length,
    state_reason: issue.stateReason ?? null,
    issue_dependencies_summary:
      place.repository.dependencies && !issue.pull ? dependencySummary(place.repository, issue) : undefined,
    pull_request: issue.pull && pullLinks(place, issue),
  };
}

function pullLinks({ api, web }: Place, { number }: Issue) {
  const html_url = `${web}/pull/${number}`;
  return { url: `${api}/pulls/${number}`, html_url, diff_url: `${html_url}.diff`, patch_url: `${html_url}.patch` };
}

function sideShape(origin: string, repository: Repository, ref: string, sha: string) {
  const repo = repositoryShape(placeOf(origin, repository));
  return { label: `${repository.owner.login}:${ref}`, ref, sha, user: repo.owner, repo };
}

/** As a list has it: without `mergeable` and the counts. */
export function listedPullShape(place: Place, issue: Pull) {
  const { origin, api, repository } = place;
  const { pull } = issue;
  const shared = { ...sharedByIssuesAndPulls(place, issue), ...pullLinks(place, issue) };
  const links = {
    issue: `${api}/issues/${issue.number}`,
    commits: `${shared.url}/commits`,
    review_comments: `${shared.url}/comments`,
    review_comment: `${api}/pulls/comments{/number}`,
    statuses: `${api}/statuses/${pull.headSha}`,
  };
  const hrefs = Object.entries({ ...links, self: shared.url, html: shared.html_url, comments: shared.comments_url });
  return {
    ...shared,
    draft: pull.draft,
    merged_at: pull.merge?.at ?? null,
    merge_commit_sha: pull.merge?.mergeCommit ?? null,
    auto_merge: null,
    requested_reviewers: pull.requestedReviewers.map((user) => userShape(origin, user)),
    head: sideShape(origin, pull.headRepository, pull.branch, pull.headSha),
    base: sideShape(origin, repository, pull.baseBranch, pull.baseSha),
    ...Object.fromEntries(Object.entries(links).map(([name, href]) => [`${name}_url`, href])),
    _links: Object.fromEntries(hrefs.map(([name, href]) => [name, { href }])),
  };
}

export async function pullShape(world: World, place: Place, issue: Pull) {
  const [counted, mergeable] = await Promise.all([
    countedPullShape(world, place, issue),
    mergeability(place.repository, issue),
  ]);
  return { ...listedPullShape(place, issue), ...counted, ...mergeable };
}

/** What a single pull request has beyond a listed one, apart from its mergeability. */
export async function countedPullShape(world: World, place: Place, issue: Pull) {
  const { pull } = issue;
  const { git } = place.repository;
  const [changes, commits] = await Promise.all([
    git.changes(pull.baseSha, pull.headSha),
    git.between(pull.baseSha, pull.headSha),
  ]);
  return {
    merged: pull.merge !== undefined,
    merged_by: pull.merge ? userShape(place.origin, world.user(pull.merge.actor)) : null,
    maintainer_can_modify: false,
    comments: issue.comments.length,
    review_comments: pull.diffComments.length,
    commits: commits.length,
    changed_files: changes.length,
    additions: changes.reduce((sum, change) => sum + change.additions, 0),
    deletions: changes.reduce((sum, change) => sum + change.deletions, 0),
  };
}

function sharedByComments(place: Place, { id, author, body, createdAt, updatedAt }: Comment) {
  return { id, node_id: `IC_${id}`, body, ...authorship(place, author), created_at: createdAt, updated_at: updatedAt };
}

export function commentShape(place: Place, issue: Issue, comment: Comment) {
  return {
    ...sharedByComments(place, comment),
    url: `${place.api}/issues/comments/${comment.id}`,
    html_url: `${place.web}/${issue.pull ? 'pull' : 'issues'}/${issue.number}#issuecomment-${comment.id}`,
    issue_url: `${place.api}/issues/${issue.number}`,
  };
}

export function diffCommentShape(place: Place, issue: Issue, comment: DiffComment) {
  const pull = pullLinks(place, issue);
  const url = `${place.api}/pulls/comments/${comment.id}`;
  const html_url = `${pull.html_url}#discussion_r${comment.id}`;
  return {
    ...sharedByComments(place, comment),
    url,
    html_url,
    pull_request_url: pull.url,
    pull_request_review_id: comment.reviewId,
    in_reply_to_id: comment.threadId === comment.id ? undefined : comment.threadId,
    path: comment.path,
    line: comment.outdated ? undefined : comment.line,
    original_line: comment.line,
    start_line: (!comment.outdated && comment.startLine) || null,
    original_start_line: comment.startLine ?? null,
    diff_hunk: comment.hunk,
    commit_id: comment.sha,
    original_commit_id: comment.sha,
    _links: { self: { href: url }, html: { href: html_url }, pull_request: { href: pull.url } },
  };
}

export function reviewShape(place: Place, issue: Issue, review: Review) {
  const pull = pullLinks(place, issue);
  const html_url = `${pull.html_url}#pullrequestreview-${review.id}`;
  return {
    id: review.id,
    node_id: `PRR_${review.id}`,
    ...authorship(place, review.author),
    user: { ...userShape(place.origin, review.author), login: review.author.login },
    state: review.state,
    body: review.body,
    commit_id: review.sha,
    submitted_at: review.state === 'PENDING' ? undefined : review.submittedAt,
    html_url,
    pull_request_url: pull.url,
    _links: { html: { href: html_url }, pull_request: { href: pull.url } },
  };
}
