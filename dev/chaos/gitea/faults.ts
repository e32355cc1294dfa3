import type { FaultInput } from '../../stand-ins/kit/fault-proxy.ts';

/** Every round of issues makes each of these on its way to the merges. */
const calls = {
  'the claim label': { method: 'POST', path: '/issues/\\d+/labels$' },
  'the progress comment': { method: 'POST', path: '/comments$', body: ':progress' },
  'the pull request': { method: 'POST', path: '/pulls$' },
  'a commit status': { method: 'POST', path: '/statuses/' },
  'the verdict': { method: 'POST', path: '/reviews$' },
  'the merge': { method: 'POST', path: '/merge$' },
  'the deletion of a branch': { method: 'DELETE', path: '/branches/' },
  'the release of a claim': { method: 'DELETE', path: '/issues/\\d+/labels/' },
};

const effects = {
  'fails at': { effect: 'status', status: 502 },
  'drops the reply to': { effect: 'dropReply', onlyAccepted: true },
  'hangs before': { effect: 'hang' },
  'hangs after': { effect: 'holdReply', onlyAccepted: true },
} as const;

export const rounds = Object.keys(effects).length;

/** By name. Over all rounds, each call meets each effect once. Each round also has an outage, and trouble with reads. */
export function faultsOfRound(round: number): Map<string, FaultInput> {
  const effectOf = (index: number) => Object.entries(effects).filter((_, it) => it === (index + round) % rounds);
  const checks = { method: 'GET', path: '/commits/\\w+/status' };
  const outage = { effect: 'status', path: '^/api/', status: [500, 502, 503, 504][round] ?? 500, times: 10 } as const;
  return new Map<string, FaultInput>([
    ...Object.entries(calls).flatMap(([what, call], index) =>
      effectOf(index).map(([how, effect]) => [`${how} ${what}`, { ...call, ...effect }] as const),
    ),
    ...effectOf(0).map(([how, effect]) => [`${how} a read of the checks`, { ...checks, ...effect }] as const),
    [`answers ${outage.status} to everything`, outage],
  ]);
}
