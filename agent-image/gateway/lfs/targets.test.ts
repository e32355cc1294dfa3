import { expect, test } from 'vitest';
import { targetOf } from './targets.ts';

const repository = { url: 'https://forge.internal/acme/shop.git', username: 'bot', password: 'forge-token' };
const login = `Basic ${btoa('bot:forge-token')}`;

test.each([
  ['https://git.example/acme/shop.git/info/lfs/objects/1', '/acme/shop.git/info/lfs/objects/1'],
  ['http://git.example:3000/gitea/Acme/Shop.git/info/lfs/verify?a=1', '/acme/shop.git/info/lfs/verify?a=1'],
  ['https://git.example/acme/shop.git/gitlab-lfs/objects/1/2', '/acme/shop.git/gitlab-lfs/objects/1/2'],
])('%s is the forge, at the address that we use', (href, path) => {
  const { url, headers } = targetOf({ href }, repository);
  expect([url.href, headers]).toEqual([`https://forge.internal${path}`, { authorization: login }]);
});

test.each([
  'https://store.example/acme/shop/1?signature=2',
  'https://store.example/acme/other.git/info/lfs/objects/1',
  'https://forge.internal/storage/lfs/1',
])("%s gets the reply's headers and no others", (href) => {
  const { url, headers } = targetOf({ href, header: { 'X-Amz-Date': 'now', Host: 'x' } }, repository);
  expect([url.href, headers]).toEqual([href, { 'x-amz-date': 'now' }]);
});

test.each([
  [{ href: 'file:///objects/1' }, 'not http or https'],
  [{ href: '/objects/1' }, 'not http or https'],
  [{ href: 'http://store.example/1' }, 'not encrypted'],
  [{ href: 'https://store.example/1', header: { Authorization: login } }, 'goes to forge.internal alone'],
  [{ href: 'https://store.example/1?token=forge-token' }, 'goes to forge.internal alone'],
])('refuses %o', (action, message) => {
  expect(() => targetOf(action, repository)).toThrow(message);
});
