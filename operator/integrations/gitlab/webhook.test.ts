import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { gitlabWebhook } from './webhook.ts';

const now = 1_800_000_000_000;
const body = Buffer.from('{"object_kind":"push"}');
const secret = `whsec_${btoa('key')}`;
const signature = `v1,${createHmac('sha256', 'key').update(`7.1800000000.${body}`).digest('base64')}`;
const signed = { 'webhook-id': '7', 'webhook-timestamp': '1800000000', 'webhook-signature': signature };

test.for([
  ['the secret token', { 'x-gitlab-token': 'plain' }, 'plain', true],
  ['another token', { 'x-gitlab-token': 'plainer' }, 'plain', false],
  ['no token', {}, 'plain', false],
  ['an empty secret', {}, '', false],
  ['a signature', signed, secret, true],
  ['one good signature of two', { ...signed, 'webhook-signature': `v1,old ${signature}` }, secret, true],
  ['another key', signed, `whsec_${btoa('other')}`, false],
  ['another id', { ...signed, 'webhook-id': '8' }, secret, false],
  ['no timestamp', { ...signed, 'webhook-timestamp': undefined }, secret, false],
  ['a signing token sent as it is', { 'x-gitlab-token': secret }, secret, false],
])('verifies %s', ([, headers, expected, accepted]) => {
  expect(gitlabWebhook.verify({ headers, body }, expected, now)).toBe(accepted);
});

test('refuses a changed body and a replay', () => {
  expect(gitlabWebhook.verify({ headers: signed, body: Buffer.from(`${body} `) }, secret, now)).toBe(false);
  expect(gitlabWebhook.verify({ headers: signed, body }, secret, now + 301_000)).toBe(false);
});

test.for(['', 'null', '{"action":"opened"}'])('reads no hint from %j', (text) => {
  expect(gitlabWebhook.read({ headers: {}, body: Buffer.from(text) })).toBeUndefined();
});

test("a merged-results pipeline names its merge request, and the pipeline's own number is not taken for one", () => {
  const payload = { object_kind: 'pipeline', object_attributes: { iid: 90, sha: 'abc' }, merge_request: { iid: 4 } };
  const hint = gitlabWebhook.read({ headers: {}, body: Buffer.from(JSON.stringify(payload)) });
  expect(hint).toMatchObject({ pullRequests: [4], issueIds: [], shas: ['abc'] });
});

test.for([
  [{ object_kind: 'note', object_attributes: { id: 90 }, merge_request: { iid: 4 } }, [4], []],
  [{ object_kind: 'note', object_attributes: { id: 90 }, issue: { iid: 4 } }, [], ['4']],
  [{ object_kind: 'merge_request', object_attributes: { iid: 4 } }, [4], []],
  [{ object_kind: 'issue', object_attributes: { iid: 4 } }, [], ['4']],
])('a comment or a change points at its merge request or issue: %j', ([payload, pullRequests, issueIds]) => {
  const hint = gitlabWebhook.read({ headers: {}, body: Buffer.from(JSON.stringify(payload)) });
  expect(hint).toMatchObject({ pullRequests, issueIds });
});
