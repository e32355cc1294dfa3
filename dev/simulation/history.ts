import assert from 'node:assert/strict';
import type { Step } from '../../operator/api/expedition-status.ts';
import { annotations } from '../../operator/api/group.ts';
import { baseSha, type Call } from './memory-forge.ts';
import { intakeLabel, Oracle } from './oracle.ts';
import { evicted, exited, failed, findings, type Result, unchanged } from './results.ts';
import { type Setup, World } from './world.ts';

const turns = 22;
const calls: Call[] = [
  'pullRequest',
  'checks',
  'branchRules',
  'feedback',
  'changedPaths',
  'compare',
  'merge',
  'discussion',
  'setCommitStatus',
  'openPullRequest',
  'setPullRequestBody',
  'issue',
  'claim',
  'issueDiscussion',
];
/** With nothing broken and no step running, only these may keep the operator waiting without a stall. */
const patientWaits =
  /\(stalled\)$|^Suspended\/|^Waiting\/(AwaitingMerge|AwaitingApproval|ProtectedPath|Denied|InMergeQueue|OnHold|PullRequestDraft)$/;

/** One Expedition's life, made from a seed: work that moves on, and mishaps in between. */
export class History {
  readonly world: World;
  /** What happened and what came of it, for whoever has to read a failure. */
  readonly trace: string[] = [];
  readonly states = new Set<string>();
  readonly #oracle: Oracle;
  readonly #baseKeepsMoving: boolean;
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x2c1b3c6d);
    const setup = { ...this.#setup(), hurried: seed % 50 !== 0 };
    this.trace.push(JSON.stringify(setup));
    this.world = new World(setup);
    this.#oracle = new Oracle(this.world);
    const { forge } = this.world;
    if (setup.expedition?.pullRequest) forge.open({ changedLines: this.#pick(20, 20, 20, 500) });
    forge.rules.requiredChecks = this.#pick([], [], ['test'], ['lint', 'expedition/review']).map((name) => ({ name }));
    forge.hasMergeQueue = this.#chance(0.3);
    forge.issue.labels.push(intakeLabel);
    this.world.expedition.metadata.annotations = { [annotations.whileLabelled]: JSON.stringify([intakeLabel]) };
    if (this.#chance(0.15)) forge.changed.paths.push('AGENTS.md');
    this.#baseKeepsMoving = this.#chance(0.02);
  }

  async play(): Promise<void> {
    const { world } = this;
    const mishapRate = this.#pick(0.15, 0.35, 0.55);
    const mishaps = Object.entries(this.#mishaps());
    await world.reconcile();
    for (let turn = 0; turn < turns && world.status.phase !== 'Succeeded'; turn++) {
      const [name, happen] = this.#chance(mishapRate) ? this.#pick(...mishaps) : ['progress', () => this.#progress()];
      const reconciled = happen();
      // Otherwise the operator is down, and meets several changes at once.
      const looks = reconciled instanceof Promise || name === 'progress' || this.#chance(0.6);
      if (looks) await (reconciled instanceof Promise ? reconciled : world.reconcile());
      this.#note(name);
      if (looks) this.#oracle.checkRest();
      if (world.status.finishedAt && this.#chance(0.5)) break;
    }
    await this.#runDown();
  }

  /** Every fault ends and nobody does anything more. The Expedition must end, or say whom it waits for. */
  async #runDown(): Promise<void> {
    const { world } = this;
    world.forge.failing.clear();
    world.forge.catchUp();
    world.offer = { ok: true };
    await world.after('3m');
    for (let turn = 0; !world.status.finishedAt && (world.running || !patientWaits.test(world.state)); turn++) {
      assert.ok(turn < 40, `It neither ends nor waits for a reason: ${world.state}`);
      await (world.running ? world.finish() : world.after('16m'));
      this.#note('running down');
    }
    if (world.status.finishedAt) this.#oracle.checkEnd();
  }

  #note(event: string): void {
    const { state, running, forge } = this.world;
    this.states.add(state);
    this.trace.push(`${event} -> ${state} ${running?.step.kind ?? ''} at ${forge.head?.slice(0, 7)}`);
  }

  #setup(): Setup {
    return {
      expedition: this.#chance(0.6) ? { pullRequest: 7 } : {},
      repo: {
        commands: this.#chance(0.3) ? { review: 'lint' } : {},
        ci: { required: this.#chance(0.85), maxFixes: this.#pick(0, 1, 2), settleTime: this.#pick('0s', '0s', '30s') },
        review: {
          agent: this.#chance(0.75),
          maxRounds: this.#pick(0, 1, 1, 2),
          onExhausted: this.#pick('Escalate', 'Merge'),
        },
        merge: { policy: this.#pick('Manual', 'Approval', 'Approval', 'Auto', 'Auto', 'Auto') },
      },
      pool: { maxRetries: this.#pick(0, 1, 2), budget: { perExpeditionUSD: this.#pick(0.6, 10, 10, 10) } },
    };
  }

  /** Whatever the Expedition is most likely waiting for. */
  #progress(): unknown {
    const { world } = this;
    const { forge, running, expedition, state } = world;
    if (running) return this.#endStep(running.step);
    world.now += this.#pick(1000, 31_000, 200_000);
    if (this.#chance(0.5)) forge.failing.clear();
    forge.catchUp();
    world.offer = { ok: true };
    if (expedition.spec.suspend || expedition.spec.cancel) return world.edit({ suspend: false, cancel: false });
    if (/OnHold|Issue/.test(state)) this.#relent();
    if (world.status.finishedAt) return this.#askForRun('retry');
    if (/Denied/.test(state)) return this.#chance(0.5) ? forge.push() : world.annotate('deny', '');
    if (/UnprovenObjection/.test(state)) return forge.feedback.settleDoubts();
    if (/Approval|ProtectedPath|AwaitingReviewer/.test(state)) return forge.review('maintainer', 'approved');
    if (forge.pull?.inMergeQueue) return this.#chance(0.5) && this.#land();
    const checks = forge.checks.get(forge.head ?? '') ?? [];
    for (const name of ['test', 'lint']) {
      const over = checks.some((check) => check.name === name && check.state !== 'pending');
      if (!over && this.#chance(0.9)) forge.report(this.#chance(0.87) ? 'passed' : 'failed', name);
    }
    return undefined;
  }

  #relent(): void {
    const { issue } = this.world.forge;
    this.world.heldBy = undefined;
    issue.state = 'open';
    issue.labels = [...issue.labels.filter((label) => label !== 'hold'), intakeLabel];
  }

  /** A merge that is not the operator's own call. Its closing keyword closes the issue. */
  #land(): void {
    const { forge } = this.world;
    forge.edit({ state: 'merged' });
    forge.issue.state = 'closed';
  }

  #endStep({ kind }: Step): void {
    const result = this.#result(kind);
    const { head } = this.world.forge;
    if (result.push === 'forced' && head && !kind.startsWith('Review')) this.#oracle.rewritten = true;
    this.trace.push(`${kind} ends: ${JSON.stringify(result)}`);
    this.world.endStep(result);
    if (this.#baseKeepsMoving) this.world.forge.edit({ mergeability: 'behind' });
  }

  #result(kind: Step['kind']): Result {
    if (this.#chance(0.25)) {
      return this.#pick<Result>(
        evicted,
        evicted,
        { ...evicted, receipt: null },
        { ...evicted, push: 'commit' },
        { report: null },
        failed('NoAnswer'),
        failed('AgentGaveUp', { unpushedWork: true }),
        { ...failed('ModelError'), receipt: { allowanceSpent: true, costUSD: 10 } },
        { report: { findings: undefined, command: undefined } },
        { receipt: { requests: 0 } },
        { push: 'forced' },
        unchanged,
      );
    }
    if (kind === 'Review') return this.#pick({}, {}, {}, findings(2), findings(3, 0));
    if (kind !== 'ReviewCommand') return {};
    return this.#pick({}, {}, {}, exited(1, 'wrong'), exited(0, '[P0] leak'), exited(127), exited(1, 'rate limit'));
  }

  #askForRun(request: 'retry' | 'reset'): Promise<void> {
    this.#oracle.rewritten = false;
    return this.world.annotate(request, String(++this.#oracle.retries));
  }

  #mishaps(): Record<string, () => unknown> {
    const { world } = this;
    const { forge, expedition } = world;
    const open = () => forge.pull?.state === 'open';
    const push = () => open() && forge.push();
    const someCommit = () => this.#pick(forge.head, ...forge.checks.keys()) ?? baseSha;
    return {
      push,
      'push and green CI': () => push() && ['test', 'lint'].map((name) => forge.report('passed', name)),
      'push just before the merge': () => Object.assign(forge, { beforeMerge: push }),
      'forge lags': () => Object.assign(forge, { lagging: true }),
      check: () => forge.report(this.#pick('pending', 'failed', 'inconclusive'), this.#pick('test', 'lint', 'e2e')),
      'late check': () => forge.report(this.#pick('pending', 'inconclusive'), 'e2e'),
      'base check': () => forge.report(this.#pick('failed', 'passed'), 'test', baseSha),
      approval: () => forge.review('maintainer', 'approved', someCommit()),
      'approve annotation': () => world.annotate('approve', someCommit().slice(0, this.#pick(7, 40, 40))),
      denial: () => world.annotate('deny', someCommit()),
      objection: () => forge.review(this.#pick('maintainer', 'owner'), 'changesRequested'),
      remark: () => forge.feedback.say('owner', 'Why this?', { threadId: this.#pick(undefined, 'thread') }),
      'protected path': () => forge.changed.paths.push(this.#pick('CODEOWNERS', '.github/workflows/ci.yml')),
      'too many files': () => Object.assign(forge.changed, { complete: false }),
      mergeability: () => forge.edit({ mergeability: this.#pick('conflicted', 'behind', 'blocked', 'unknown') }),
      draft: () => forge.edit({ draft: !forge.pull?.draft }),
      'person decides': () =>
        open() && forge.edit(this.#pick({ state: 'merged' }, { state: 'closed' }, { baseBranch: 'release' }, {})),
      error: () => forge.failing.set(this.#pick(...calls), this.#pick('Unavailable', 'RateLimited', 'Forbidden')),
      'gate unreadable': () => forge.failing.set(this.#pick(...calls.slice(1, 5)), 'Unavailable'),
      'lost reply': () =>
        forge.losingReply.add(this.#pick('merge', 'discussion', 'openPullRequest', 'claim', 'issueDiscussion')),
      restart: () => world.restart(),
      crash: () => Object.assign(world, { crash: this.#pick('before', 'after') }),
      'pool full': () => Object.assign(world, { offer: { ok: false, reason: 'PoolFull', message: 'It is full.' } }),
      'an hour passes': () => world.after('1h'),
      steer: () => world.edit({ steer: [...(expedition.spec.steer ?? []), 'Use cents.'] }),
      'an unproven objection': () => forge.doubt('uma', this.#pick('changesRequested', 'comment', 'thread')),
      '/hold': () => Object.assign(world, { heldBy: 'maintainer' }),
      'hold label': () => forge.issue.labels.push('hold'),
      withdrawal: () =>
        Object.assign(
          forge.issue,
          this.#pick({ state: 'closed' }, { labels: forge.issue.labels.filter((label) => label !== intakeLabel) }),
        ),
      'tracker down': () => forge.failing.set('issue', 'Unavailable'),
      'suspend or cancel': () => world.edit(this.#pick({ suspend: true }, { cancel: true })),
      retry: () => this.#askForRun(this.#pick('retry', 'reset')),
      bounce: () => world.annotate(this.#pick('bounceReview', 'snooze'), `1m ${this.trace.length}`),
    };
  }

  #random(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  #chance(probability: number): boolean {
    return this.#random() < probability;
  }

  #pick<const T>(...choices: T[]): T {
    return choices[Math.floor(this.#random() * choices.length)] as T;
  }
}
