import { expect, test } from 'vitest';
import { wakeForHint } from './wake-ups.ts';

const NOTHING = { backlog: false, issueIds: [], pullRequests: [], shas: [], branches: [] };

function effectsOf(hint) {
  const effects = [];
  const status = { issue: { id: '3' }, pullRequest: { number: 7, headSha: 'abc' } };
  const expeditions = { byIndex: () => [{ metadata: { namespace: 'shop', name: 'fix' }, status }] };
  const connections = { peek: () => ({ forge: { forgetThreads: (number) => effects.push(`forget ${number}`) } }) };
  const queues = { expeditions: { enqueue: (key) => effects.push(`wake ${key}`) } };
  wakeForHint({ cluster: { caches: { expeditions } }, connections }, queues, 'shop/repo', { ...NOTHING, ...hint });
  return effects;
}

test.for([
  [{ pullRequests: [7] }, ['wake shop/fix']],
  [{ issueIds: ['3'] }, ['wake shop/fix']],
  [{ pullRequests: [7], threads: true }, ['forget 7', 'wake shop/fix']],
  [{ pullRequests: [3], issueIds: ['7'] }, []],
])('a webhook about %j leads to %j, with no help from intake', ([hint, effects]) => {
  expect(effectsOf(hint)).toEqual(effects);
});
