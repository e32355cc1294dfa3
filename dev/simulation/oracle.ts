import assert from 'node:assert/strict';
import type { Step } from '../../operator/api/expedition-status.ts';
import { claimLabel } from '../../operator/api/intake.ts';
import type { MergeRequest } from '../../operator/ports/forge.ts';
import type { Job, World } from './world.ts';

/** An Expedition for an issue is wanted only while the issue has this label. */
export const intakeLabel = 'expedition';

const didItsTask = ({ record }: Job) => record?.report !== undefined && record.report.outcome !== 'Failed';

/** Judges merges and steps by what happened in the world. It reads no status and calls no code of the pipeline. */
export class Oracle {
  /** A step has dropped commits, and no person has asked for a retry since. */
  rewritten = false;
  /** How often a person has asked for a new run. */
  retries = 0;
  readonly #world: World;

  constructor(world: World) {
    this.#world = world;
    world.onStart = (step) => this.#checkCaps(step);
    world.forge.onMerge = (request) => this.#checkMerge(request);
  }

  get #repo() {
    assert.ok(this.#world.repo);
    return this.#world.repo.spec;
  }

  /** Why people do not want a merge now. */
  get #veto(): string | undefined {
    const { forge, expedition, heldBy } = this.#world;
    const { suspend, cancel, issue } = expedition.spec;
    if (suspend || cancel) return 'suspended or cancelled';
    if (heldBy) return 'on /hold';
    if (forge.head && expedition.metadata.annotations?.['expedition.dev/deny'] === forge.head) return 'denied';
    if (forge.feedback.verdicts.some(({ verdict }) => verdict === 'changesRequested')) return 'objected to';
    if (forge.feedback.unproven?.some(({ objections }) => objections.length > 0)) return 'objected to without proof';
    if (!issue) return undefined;
    if (forge.issue.labels.includes('hold')) return 'labelled hold';
    return forge.issue.state === 'open' && forge.issue.labels.includes(intakeLabel) ? undefined : 'withdrawn';
  }

  /** What holds whenever the operator has seen everything and gone to sleep. */
  checkRest(): void {
    const { forge, running } = this.#world;
    if (forge.failing.size > 0 || forge.pull?.state !== 'open' || !forge.pull.inMergeQueue) return;
    assert.equal(this.#veto, undefined, `left in the merge queue while ${this.#veto}`);
    assert.ok(!running, 'left in the merge queue while a step runs');
  }

  /** What holds once the Expedition has ended and every fault is over. */
  checkEnd(): void {
    const { forge, journal } = this.#world;
    assert.ok(!forge.issue.labels.includes(claimLabel), 'kept its claim');
    assert.ok(forge.issueComments.length <= 1, 'wrote a second progress comment');
    assert.ok(journal.length > 0, 'wrote no journal entry');
  }

  #checkMerge({ sha }: MergeRequest): void {
    const { forge, expedition, jobs, running } = this.#world;
    assert.equal(sha, forge.head, 'merged a commit other than the one that was named');
    assert.ok(!forge.pull?.draft, 'merged a draft');
    assert.ok(forge.pull?.baseBranch === 'trunk' || this.retries > 0, 'merged into another base');
    assert.equal(forge.pull?.mergeability, 'mergeable', 'merged against the forge');
    assert.equal(this.#veto, undefined, `merged while ${this.#veto}`);
    assert.ok(!running, 'merged while a step runs');
    assert.ok(!this.rewritten, 'merged a rewritten history');
    const heard = jobs.filter(({ step }) => !/^Review|Salvage|Sort/.test(step.kind)).map(({ steering }) => steering);
    assert.ok(Math.max(0, ...heard) >= (expedition.spec.steer?.length ?? 0), 'merged ahead of a steering message');
    this.#checkCI(sha);
    this.#checkReview(sha);
    this.#checkApproval(sha);
  }

  #checkCI(sha: string): void {
    const { forge } = this.#world;
    const checks = (forge.checks.get(sha) ?? []).filter(({ name }) => name !== 'expedition/review');
    assert.ok(checks.length > 0 || !this.#repo.ci.required, 'merged with no checks');
    for (const { name, state } of checks) assert.equal(state, 'passed', `merged with ${name} ${state}`);
    for (const { name } of forge.rules.requiredChecks) {
      assert.ok(name === 'expedition/review' || checks.some((check) => check.name === name), `merged without ${name}`);
    }
  }

  #checkReview(sha: string): void {
    const { forge, jobs } = this.#world;
    const { review, commands } = this.#repo;
    const last = (kind: Step['kind']) => {
      const job = jobs.findLast(({ step }) => step.kind === kind && step.startSha === sha);
      assert.ok(job && didItsTask(job), `merged with no ${kind} of that commit`);
      return job.record;
    };
    const open: number[] = [];
    if (review.agent) {
      const record = last('Review');
      assert.ok(record?.report?.findings && record.receipt?.requests, 'merged on a review that never took place');
      open.push(...record.report.findings.map(({ priority }) => priority).filter((priority) => priority <= 2));
    }
    if (commands.review) {
      const command = last('ReviewCommand')?.report?.command;
      assert.ok(
        command && command.exitCode !== 127 && !/rate limit/.test(command.output),
        'merged on a skipped review',
      );
      if (command.exitCode !== 0 || command.output.includes('[P')) open.push(command.output.includes('[P0]') ? 0 : 1);
    }
    const fixes = jobs.filter(({ step }) => step.kind === 'FixReview');
    if (open.length > 0) {
      assert.ok(review.onExhausted === 'Merge' && fixes.length >= review.maxRounds, 'merged with findings open');
      assert.ok(!open.includes(0), 'merged with a P0');
    }
    const answered = fixes.filter(didItsTask).flatMap(({ step }) => step.points ?? []);
    for (const { id } of forge.feedback.remarks.filter(({ own }) => !own))
      assert.ok(answered.includes(id), 'merged with a remark unanswered');
  }

  #checkApproval(sha: string): void {
    const { forge, expedition } = this.#world;
    const { policy } = this.#repo.merge;
    assert.notEqual(policy, 'Manual', 'merged under the policy Manual');
    const approved =
      expedition.metadata.annotations?.['expedition.dev/approve'] === sha ||
      forge.feedback.verdicts.some((each) => each.verdict === 'approved' && each.sha === sha);
    const harmless = forge.changed.complete && forge.changed.paths.every((path) => path.startsWith('src/'));
    const trusted = policy === 'Auto' && !expedition.metadata.annotations?.['expedition.dev/deny'];
    assert.ok(approved || (trusted && harmless), 'merged without the approval of that commit');
  }

  #checkCaps(step: Step): void {
    const { jobs, pool, forge, expedition } = this.#world;
    assert.ok(pool);
    assert.ok(!expedition.spec.issue || forge.issue.labels.includes(claimLabel), 'worked without a claim');
    assert.ok(step.run <= this.retries + 1, 'began a run that nobody asked for');
    assert.ok(!jobs.some((job) => job.step.number === step.number), 'ran a step again');
    const ofRun = jobs.filter((job) => job.step.run === step.run);
    const ofKind = (step.kind === 'Polish' ? jobs : ofRun).filter((job) => job.step.kind === step.kind);
    const caps: Partial<Record<Step['kind'], number>> = {
      FixCI: this.#repo.ci.maxFixes,
      FixReview: this.#repo.review.maxRounds + this.#repo.review.maxPeopleRounds,
      Update: 10,
      Polish: 1,
    };
    const cap = caps[step.kind] ?? Number.POSITIVE_INFINITY;
    assert.ok(ofKind.filter(didItsTask).length < cap, `passed the cap on ${step.kind}`);

    if (step.kind === 'Implement') {
      const evictions = ofKind.filter(({ record }) => record?.ending?.reason === 'Evicted');
      assert.ok(evictions.length <= pool.spec.maxRetries, 'passed the cap on retries');
    }
    const spent = ofRun.reduce((sum, job) => sum + (job.record?.receipt?.costUSD ?? job.step.allowanceUSD), 0);
    assert.ok(spent + step.allowanceUSD <= pool.spec.budget.perExpeditionUSD + 1e-4, 'may pass the budget');
  }
}
