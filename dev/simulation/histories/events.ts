import type { Call } from '../memory-forge.ts';
import { type Events, intakeLabel, type Scene } from './scene.ts';

const gateReads: Call[] = ['checks', 'branchRules', 'feedback', 'changedPaths', 'issueDiscussion', 'objects'];
const calls: Call[] = [
  ...gateReads,
  'pullRequest',
  'compare',
  'merge',
  'discussion',
  'setCommitStatus',
  'submitReview',
  'resolveThread',
  'openPullRequest',
  'setPullRequestBody',
  'issue',
  'edits',
  'claim',
];
const writes: Call[] = ['merge', 'discussion', 'discussion', 'openPullRequest', 'claim', 'issueDiscussion'];

export function askForRun(scene: Scene, request: 'retry' | 'reset'): Promise<void> {
  const { world, forge } = scene;
  scene.rewritten = false;
  // The person has read which checks are missing.
  if (request === 'retry' && world.state.includes('ChecksMissing')) scene.excusedHead = forge.head;
  return world.annotate(request, String(++scene.retries));
}

function fail({ forge, dice }: Scene, call: Call): void {
  const kind = dice.pick('Unavailable', 'RateLimited', 'Forbidden');
  forge.failing.set(call, kind);
  if (kind === 'Forbidden') forge.forbidden.add(call);
}

const push = ({ forge }: Scene) => forge.pull?.state === 'open' && forge.push();

const someCommit = ({ forge, dice }: Scene) =>
  dice.pick(forge.head, ...forge.lineage(forge.head ?? '')) ?? forge.base.tip;

export function faults(scene: Scene): Events {
  const { world, forge, dice } = scene;
  return {
    'forge lags': () => Object.assign(forge, { lagging: true }),
    error: () => fail(scene, dice.pick(...calls)),
    'gate unreadable': () => forge.failing.set(dice.pick(...gateReads), 'Unavailable'),
    'tracker down': () => forge.failing.set(dice.pick('issue', 'issueDiscussion'), 'Unavailable'),
    'lost reply': () => forge.losingReply.add(dice.pick(...writes)),
    restart: () => world.restart(),
    crash: () => Object.assign(world, { crash: dice.pick('before', 'after') }),
    'pool full': () => Object.assign(world, { offer: { ok: false, reason: 'PoolFull', message: 'It is full.' } }),
    'an hour passes': () => world.after('1h'),
  };
}

/** What people do to the pull request, the issue and the Expedition. */
export function interventions(scene: Scene): Events {
  const { world, forge, talk, dice } = scene;
  const { issue } = forge;
  return {
    push: () => push(scene),
    'push just before the merge': () => Object.assign(forge, { beforeMerge: () => push(scene) }),
    approval: () => talk.approve('maintainer', someCommit(scene)),
    'approve annotation': () => world.annotate('approve', someCommit(scene).slice(0, dice.pick(7, 40, 40))),
    denial: () => world.annotate('deny', someCommit(scene)),
    'protected path': () => forge.changed.paths.push(dice.pick('CODEOWNERS', '.github/workflows/ci.yml')),
    'too many files': () => Object.assign(forge.changed, { complete: false }),
    mergeability: () => forge.edit({ mergeability: dice.pick('conflicted', 'behind', 'blocked', 'unknown') }),
    draft: () => forge.edit({ draft: !forge.pull?.draft }),
    'person decides': () =>
      forge.pull?.state === 'open' &&
      forge.edit(dice.pick({ state: 'merged' }, { state: 'closed' }, { baseBranch: 'release' }, {})),
    steer: () => world.edit({ steer: [...(world.expedition.spec.steer ?? []), 'Use cents.'] }),
    withdrawal: () =>
      Object.assign(
        issue,
        dice.pick({ state: 'closed' }, { labels: issue.labels.filter((label) => label !== intakeLabel) }),
      ),
    'suspend or cancel': () => world.edit(dice.pick({ suspend: true }, { cancel: true })),
    retry: () => askForRun(scene, dice.pick('retry', 'reset')),
    bounce: () => world.annotate(dice.pick('bounceReview', 'snooze'), `1m ${world.now}`),
  };
}

export function checkEvents(scene: Scene): Events {
  const { forge, dice } = scene;
  const report = (...states: ('passed' | 'skipped')[]) =>
    ['test', 'lint'].map((name) => forge.report(dice.pick(...states), name));
  return {
    'push and green CI': () => push(scene) && report('passed'),
    'push and skipped checks': () => push(scene) && report('skipped', 'skipped', 'passed'),
    'a check on one commit only': () => [forge.report(dice.pick('passed', 'failed', 'skipped'), 'e2e'), push(scene)],
    'a push with a check of its own': () => push(scene) && forge.report(dice.pick('passed', 'failed'), 'e2e'),
    check: () => forge.report(dice.pick('pending', 'failed', 'inconclusive'), dice.pick('test', 'lint', 'e2e')),
    'a failure': () => [report('passed'), forge.report('failed', dice.pick('test', 'lint'))],
    'late check': () => forge.report(dice.pick('pending', 'inconclusive', 'passed'), 'e2e'),
    'base check': () => forge.report(dice.pick('failed', 'passed'), 'test', forge.base.tip),
    're-run goes wrong': () => (dice.chance(0.5) ? fail(scene, 'rerun') : forge.losingReply.add('rerun')),
  };
}

export function baseEvents(scene: Scene): Events {
  const { world, forge, talk, dice } = scene;
  const update = () =>
    forge.pull?.state === 'open' && forge.update(dice.pick('honest', 'honest', 'honest', 'tampered', 'foreign'));
  return {
    'the base moves': () => forge.moveBase(dice.chance(0.25)),
    'approval, and the base moves': () => [talk.approve('maintainer'), forge.moveBase(dice.chance(0.25))],
    'a person updates': update,
    'a person updates twice': () => [update(), update()],
    'a person pushes and updates': () => [push(scene), update()],
    'approval and an update': () => [talk.approve('maintainer'), update()],
    'denial and an update': () => {
      talk.approve('maintainer');
      const denying = world.annotate('deny', forge.head ?? '');
      return denying.then(update).then(() => world.reconcile());
    },
    'an update that cannot be looked into': async () => {
      forge.failing.set('objects', 'Unavailable');
      update();
      await world.reconcile();
      await world.after('6m');
    },
    'update goes wrong': () =>
      dice.chance(0.7) ? fail(scene, dice.pick('updateBranch', 'objects')) : forge.losingReply.add('updateBranch'),
  };
}
