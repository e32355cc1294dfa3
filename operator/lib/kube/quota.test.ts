import { expect, test } from 'vitest';
import { hasRoom, shortageIn } from './quota.ts';

const refusal =
  'pods "a" is forbidden: exceeded quota: team.a, requested: limits.memory=4Gi,requests.cpu=250m, used: limits.memory=6Gi,requests.cpu=2, limited: limits.memory=8Gi,requests.cpu=2';

test('a refusal gives the quota and what was asked of it', () => {
  expect(shortageIn(refusal)).toEqual({
    quota: 'team.a',
    requested: { 'limits.memory': '4Gi', 'requests.cpu': '250m' },
  });
  expect(shortageIn('failed quota: team: must specify limits.cpu')).toBeUndefined();
});

test.for([
  [{ 'limits.memory': '8Gi', 'requests.cpu': '2' }, { 'limits.memory': '4096Mi', 'requests.cpu': '1750m' }, true],
  [{ 'limits.memory': '8Gi', 'requests.cpu': '2' }, { 'limits.memory': '4097Mi' }, false],
  [{ 'requests.cpu': '200m' }, {}, false],
  [{ pods: '0' }, { pods: '3' }, true],
])('%j with %j used has room: %s', ([hard, used, expected]) => {
  expect(hasRoom({ status: { hard, used } }, shortageIn(refusal))).toBe(expected);
});
