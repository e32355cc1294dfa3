import { expect, test } from 'vitest';
import { aPool } from '../../dev/simulation/fixtures.ts';
import { poolLedgerFormat } from '../api/state/pool.ts';
import { modelOffer } from './offer.ts';

const wednesday = '2030-01-09T12:00:00Z';
const [thursday, monday] = [Date.parse('2030-01-10'), Date.parse('2030-01-14')];

function offer({ budget = {}, held = {}, models = undefined, at = wednesday, ...state }) {
  const ledger = poolLedgerFormat.schema.parse({ version: 1, ...state });
  const reserved = () => ({ costUSD: 0, tokens: 0, ...held });
  return modelOffer('default', aPool({ budget, ...(models && { models }) }).spec, ledger, reserved, Date.parse(at));
}

const resting = (until) => ({ until, reason: 'RateLimited' });
const on = (day, costUSD, tokens = 0) => ({ [`2030-01-${day}`]: { costUSD, tokens } });
const three = ['opus', 'haiku', 'sonnet'].map((name) => ({ name }));
const stop = { reason: 'BadKey', message: 'No.', keys: '', until: '2030-01-10T00:00:00Z' };

test.each([
  ['the first model', {}, { model: 'opus', allowance: { costUSD: 100 } }],
  ['the next while it rests', { cooldowns: { opus: resting('2030-01-10') } }, { model: 'sonnet' }],
  ['the cheapest beside the first', { models: three }, { model: 'opus', cheapestModel: 'haiku' }],
  [
    'the cheapest that is awake',
    { models: three, cooldowns: { haiku: resting('2030-01-10') } },
    { cheapestModel: 'sonnet' },
  ],
  [
    'the cheapest by a stated price',
    { models: [...three, { name: 'opus', price: { input: 0, output: 0 } }] },
    { model: 'opus', cheapestModel: 'opus#2' },
  ],
  [
    'no model of unknown price as the cheapest',
    { models: [{ name: 'own' }, { name: 'opus' }] },
    { cheapestModel: 'opus' },
  ],
  ['the first again on time', { cooldowns: { opus: resting(wednesday) } }, { model: 'opus' }],
  [
    'nothing until the earliest is back',
    { cooldowns: { opus: resting('2030-01-14'), sonnet: resting('2030-01-10') } },
    { reason: 'ModelsCooling', until: thursday },
  ],
  ['nothing while stopped', { stop }, { reason: 'PoolNotReady', until: thursday }],
  ['what is neither spent nor reserved', { spent: on('09', 90), held: { costUSD: 6 } }, { allowance: { costUSD: 4 } }],
  ['no crumbs beside running steps', { spent: on('09', 90), held: { costUSD: 9.5 } }, { reason: 'PoolBudgetReserved' }],
  ['the crumbs when none runs', { spent: on('09', 99.5) }, { allowance: { costUSD: 0.5 } }],
  ['nothing until midnight', { spent: on('09', 100) }, { reason: 'PoolBudgetExhausted', until: thursday }],
  ['a new day', { spent: on('09', 100), at: '2030-01-10T00:00:00Z' }, { allowance: { costUSD: 100 } }],
  [
    "the week's rest, without last Sunday",
    { budget: { perWeekUSD: 50 }, spent: { ...on('06', 40), ...on('07', 30) } },
    { allowance: { costUSD: 20 } },
  ],
  [
    'nothing until Monday when both are spent',
    { budget: { perWeekUSD: 50 }, spent: on('09', 100) },
    { reason: 'PoolBudgetExhausted', until: monday },
  ],
  ['a share of the tokens', { budget: { perWeekTokens: 6000 } }, { allowance: { tokens: 1000 } }],
  [
    'the last tokens',
    { budget: { perWeekTokens: 6000 }, spent: on('08', 0, 4700), held: { tokens: 1000 } },
    { allowance: { tokens: 300 } },
  ],
])('a pool offers %s', (_, state, expected) => {
  expect(offer(state)).toMatchObject({ ok: !('reason' in expected), ...expected });
});
