import { askForRun } from './events.ts';
import { relent, tryToLetGo } from './remark-events.ts';
import { intakeLabel, type Scene } from './scene.ts';

/** Waits that only people can end, by taking back what they said. */
export const heldByPeople = /OnHold|HeldInReview|AskedToWait|PointDeclined|UnprovenObjection|AwaitingReviewer/;

/** Whatever an Expedition with no running step is most likely waiting for. */
export function progress(scene: Scene): unknown {
  const { world, forge, talk, dice } = scene;
  const { expedition, state } = world;
  world.now += dice.pick(1000, 31_000, 31_000, 200_000);
  if (dice.chance(0.5)) forge.failing.clear();
  forge.catchUp();
  world.offer = { ok: true };
  if (expedition.spec.suspend || expedition.spec.cancel) return world.edit({ suspend: false, cancel: false });
  if (/Issue/.test(state)) Object.assign(forge.issue, { state: 'open', labels: [...forge.issue.labels, intakeLabel] });
  if (world.status.finishedAt) return askForRun(scene, 'retry');
  if (/OnHold/.test(state) && dice.chance(0.5)) return relent(scene);
  if (heldByPeople.test(state)) return tryToLetGo(scene);
  if (/Denied/.test(state)) return dice.chance(0.5) ? forge.push() : world.annotate('deny', '');
  if (/Approval|ProtectedPath/.test(state)) return talk.approve('maintainer');
  if (/AwaitingBot/.test(state)) return dice.chance(0.5) ? forge.edit({ requestedReviewers: [] }) : world.after('6m');
  if (/ChecksMissing|Exhausted/.test(state) && dice.chance(0.3)) return askForRun(scene, 'retry');
  if (forge.pull?.inMergeQueue) return inQueue(scene);
  return runChecks(scene);
}

/** A queue may run the checks again, which must not hide what else happens meanwhile. */
function inQueue(scene: Scene): unknown {
  const { forge, talk, dice } = scene;
  if (dice.chance(0.9)) return dice.chance(0.4) ? land(scene) : runChecks(scene);
  forge.report('pending');
  return dice.chance(0.5) && talk.askBot();
}

/** A merge that is not the operator's own call. Its closing keyword closes the issue. */
function land({ forge }: Scene): void {
  forge.edit({ state: 'merged' });
  forge.issue.state = 'closed';
}

/** A job that is run again is as likely to be flaky as to be broken. */
function runChecks({ world, forge, dice }: Scene): void {
  const checks = forge.checks.get(forge.head ?? '') ?? [];
  for (const name of ['test', 'lint', 'e2e']) {
    const check = checks.find((each) => each.name === name);
    const isDue = !check || check.state === 'pending' || forge.rerunAttempts.includes(check.attempt ?? '');
    const mayRun = name !== 'e2e' || check || world.state.includes('ChecksMissing');
    if (isDue && mayRun && dice.chance(name === 'e2e' ? 0.5 : 0.9))
      forge.report(dice.chance(check ? 0.5 : 0.9) ? 'passed' : 'failed', name);
  }
}
