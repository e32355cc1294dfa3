import assert from 'node:assert/strict';
import type { Step } from '../../../operator/api/expedition-status.ts';
import type { Check } from '../../../operator/ports/forge.ts';
import { type Scene, settingsOf } from './scene.ts';

/** A forge may show the old failure for this long after it was asked to run the job again. */
const rerunLag = 60_000;

const checksOn = ({ forge }: Scene, sha: string): Check[] =>
  (forge.checks.get(sha) ?? []).filter(({ name }) => name !== 'expedition/review');

export function checkCI(scene: Scene, sha: string): void {
  const { forge, marks } = scene;
  const checks = checksOn(scene, sha);
  const ran = checks.filter(({ state }) => state !== 'skipped');
  assert.ok(ran.length > 0 || !settingsOf(scene).ci.required, 'merged with no check that ran');
  for (const { name, state } of ran) assert.equal(state, 'passed', `merged with ${name} ${state}`);
  for (const { name } of forge.rules.requiredChecks) {
    assert.ok(name === 'expedition/review' || checks.some((check) => check.name === name), `merged without ${name}`);
  }
  checkExpected(scene, sha, 'merged');
  if (ran.length < checks.length) marks.add('merge with a skipped check');
  if (forge.rerunsAsked.some((rerun) => rerun.sha === sha)) marks.add('merge after a re-run');
}

/** What ran on an earlier head is reported on this one. If it last failed, it must run. */
export function checkExpected(scene: Scene, sha: string, doing: string): void {
  const { forge, excusedHead, marks } = scene;
  const checks = checksOn(scene, sha);
  const excused = forge.headsBefore(excusedHead ?? '');
  const judged = new Set<string>();
  for (const earlier of forge.headsBefore(sha)) {
    for (const { name, state } of checksOn(scene, earlier)) {
      if (state === 'skipped' || judged.has(name)) continue;
      judged.add(name);
      if (checks.some((check) => check.name === name && (check.state !== 'skipped' || state !== 'failed'))) continue;
      assert.ok(excused.includes(earlier), `${doing} without ${name}, which was ${state} on ${earlier.slice(0, 7)}`);
      marks.add('merge without a check that a person excused');
    }
  }
}

export function checkRerunCap(scene: Scene): void {
  const { forge, retries, marks } = scene;
  const cap = settingsOf(scene).ci.reruns * (retries + 1);
  const made = forge.rerunsAsked.filter(({ attempt }) => forge.rerunAttempts.includes(attempt));
  for (const [job, reruns] of Map.groupBy(made, ({ sha, name }) => `${name} on ${sha}`))
    assert.ok(new Set(reruns.map(({ attempt }) => attempt)).size <= cap, `passed the cap on re-runs of ${job}`);
  if (made.length < forge.rerunsAsked.length) marks.add('re-run refused');
}

/** A fix is paid for only after the failed jobs were run again, and not for the failure that they replace. */
export function checkFixIsDue(scene: Scene, { startSha = '', attempt, startedAt }: Step): void {
  const { world, forge, marks } = scene;
  // One that was decided earlier may have been overtaken.
  if (attempt > 1 || Date.parse(startedAt) < world.now || settingsOf(scene).ci.reruns === 0) return;
  const repeatable = checksOn(scene, startSha).filter((check) => check.attempt);
  if (repeatable.length === 0) return;
  const asked = forge.rerunsAsked.filter(({ sha }) => sha === startSha);
  assert.ok(asked.length > 0, 'paid for a fix before a re-run');
  marks.add('fix after a re-run');
  const isLagging = world.now - (asked[0]?.at ?? 0) < rerunLag && !forge.forbidden.has('rerun');
  const isStale = repeatable.some((check) => forge.rerunAttempts.includes(check.attempt ?? ''));
  assert.ok(!(isStale && isLagging), 'paid for a fix of a failure that is being run again');
}
