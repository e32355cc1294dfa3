import { BoundedCache } from '../../lib/http/bounded-cache.ts';
import { Memo } from '../../lib/http/memo.ts';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { StatusError } from '../../lib/http/status-error.ts';
import type { MergeRequest, PullRequest, RequiredCheck } from '../../ports/forge.ts';
import type { ForgejoApi } from './api.ts';
import { describeBlockers } from './blockers.ts';
import { type BranchReply, findBranch, protectionOf, requiredChecks } from './branches.ts';
import { latestStatuses, stateOf } from './checks.ts';
import { gitObjects } from './git-objects.ts';
import { explainRefusal } from './merge-refusals.ts';
import { type Pull, pullReply } from './pull-reply.ts';
import { reviewsOf, standingVerdicts } from './reviews.ts';

const MAX_REMEMBERED = 1000;

export class Merging {
  readonly #api: ForgejoApi;
  readonly #conflictAfterMs: number;
  /** When each pair of head and base was first called unmergeable. */
  readonly #unmergeableSince = new BoundedCache<string, number>(MAX_REMEMBERED);
  /** Heads whose merge was refused because they were out of date. */
  readonly #refusedAsBehind = new BoundedCache<string, true>(MAX_REMEMBERED);
  readonly #lackingBase = new Memo<boolean>(Number.POSITIVE_INFINITY);

  constructor(api: ForgejoApi, conflictAfterMs: number) {
    this.#api = api;
    this.#conflictAfterMs = conflictAfterMs;
  }

  /** The server's `mergeable` ignores branch rules, and is false for a draft, a conflict and a check in progress. */
  async mergeability(pull: Pull): Promise<PullRequest['mergeability']> {
    if (pull.state !== 'open') return 'unknown';
    if (pull.draft) return 'blocked';
    if (this.#isConflicted(pull)) return 'conflicted';
    const base = pull.mergeable ? await findBranch(this.#api, pull.base.ref) : undefined;
    if (!base) return 'unknown';
    if (!base.protected) return 'mergeable';
    if (pull.merge_base !== pull.base.sha && (await this.#mustBeUpToDate(pull, base))) {
      return (await this.#lacksBase(pull)) ? 'behind' : 'unknown';
    }
    return (await this.#meetsRules(pull, base)) ? 'mergeable' : 'blocked';
  }

  /** Never scheduled, because a scheduled merge takes whatever the head is by then. Never forced past a rule. */
  async merge(number: number, request: MergeRequest): Promise<'merged'> {
    const { sha, method, title, message } = request;
    const api = this.#api;
    const body = { Do: method.toLowerCase(), head_commit_id: sha, MergeTitleField: title, MergeMessageField: message };
    try {
      const { status } = await api.request('POST', `${api.repo}/pulls/${number}/merge`, { body });
      if (status === 200) return 'merged';
      await api.send('DELETE', `${api.repo}/pulls/${number}/merge`);
      throw new ServiceError('Refused', `The merge of #${number} was only scheduled, so it has been called off`);
    } catch (error) {
      if (!isServiceError(error, 'Refused', 'NotFound', 'Forbidden', 'Unavailable')) throw error;
      // An error can come after the merge, and one status stands for several causes.
      const pull = await api.get(`${api.repo}/pulls/${number}`, pullReply);
      if (pull.merged && pull.head.sha === sha) return 'merged';
      throw await this.#explain(error, pull, request);
    }
  }

  async #explain(error: ServiceError, pull: Pull, { sha, method }: MergeRequest): Promise<ServiceError> {
    const name = `pull request #${pull.number}`;
    if (pull.head.sha !== sha || /head out of date/i.test(error.message)) {
      return new ServiceError('HeadMoved', `The head of ${name} is no longer ${sha.slice(0, 7)}`);
    }
    if (pull.state === 'closed') return new ServiceError('Refused', `The merge came too late: ${name} is closed`);
    if (!(error instanceof StatusError)) return error;
    if (/behind the base branch/i.test(error.message)) this.#refusedAsBehind.set(sha, true);
    const base = pull.base.ref;
    // An open dependency and a conflict that the server has not noticed yet are both a 500 with no message.
    const refusal =
      error.status === 500
        ? await describeBlockers(this.#api, pull.number)
        : explainRefusal(error.message, (await this.#api.server()).product, base, method);
    if (refusal) return new ServiceError('Refused', refusal);

    const mayConflict = [409, 500].includes(error.status) && pull.merge_base !== pull.base.sha;
    if (!mayConflict && !/try again later|push out of date/i.test(error.message)) return error;
    if (this.#isConflicted(pull)) return new ServiceError('Refused', `${base} conflicts with ${name}`);
    const doubt = mayConflict ? `${base} has moved, and may conflict with ${name}` : `The server is checking ${name}`;
    return new ServiceError('Unsettled', `${doubt} (${error.message})`);
  }

  /** Only time tells a conflict from a check in progress. Being wrong costs a needless merge of the base. */
  #isConflicted({ mergeable, draft, head, base, merge_base }: Pull): boolean {
    const key = `${head.sha} ${base.sha}`;
    if (mergeable || draft || merge_base === base.sha) {
      this.#unmergeableSince.delete(key);
      return false;
    }
    const since = this.#unmergeableSince.get(key) ?? Date.now();
    this.#unmergeableSince.set(key, since);
    return Date.now() - since >= this.#conflictAfterMs;
  }

  /** For a moment after a push, the server shows the new head with the old head's merge base. */
  #lacksBase({ head, base }: Pull): Promise<boolean> {
    return this.#lackingBase.get(`${head.sha} ${base.sha}`, async () => {
      const commits = await gitObjects(this.#api).commitsBetween(base.sha, head.sha);
      return !commits?.some(({ parents }) => parents.includes(base.sha));
    });
  }

  async #mustBeUpToDate(pull: Pull, base: BranchReply): Promise<boolean> {
    const protection = await protectionOf(this.#api, base);
    return protection?.block_on_outdated_branch ?? this.#refusedAsBehind.get(pull.head.sha) ?? false;
  }

  /** Checks and approvals. Any other rule is left to the merge itself, whose refusal says which it is. */
  async #meetsRules(pull: Pull, base: BranchReply): Promise<boolean> {
    const required = requiredChecks(base);
    const [statuses, reviews] = await Promise.all([
      required.length > 0 ? latestStatuses(this.#api, pull.head.sha) : [],
      base.required_approvals > 0 ? reviewsOf(this.#api, pull.number) : [],
    ]);
    const passes = ({ name, pattern }: RequiredCheck) => {
      const matching = statuses.filter(({ context }) => pattern?.test(context) ?? context === name);
      return matching.length > 0 && matching.every((status) => ['passed', 'skipped'].includes(stateOf(status)));
    };
    const approvals = standingVerdicts(reviews).filter(({ state, official }) => state === 'APPROVED' && official);
    return required.every(passes) && approvals.length >= base.required_approvals;
  }
}
