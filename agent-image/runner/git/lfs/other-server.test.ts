import { expect, test } from 'vitest';
import { isOwnServer } from './other-server.ts';

const urls = ['http://gitea.test:3000/acme/shop', 'https://example.test/acme/shop.git'];

test.for([
  ['https://example.test/acme/shop.git/info/lfs', true],
  ['http://gitea.test:3000/Acme/Shop/info/lfs/', true],
  ['ssh://git@example.test/acme/shop.git', true],
  ['https://example.test/acme/assets.git/info/lfs', false],
  ['https://example.test/artifactory/api/lfs/acme/shop', false],
  ['https://lfs.example.test/acme/shop.git/info/lfs', false],
  ['', false],
])('%s is the own LFS server: %s', ([url, isOwn]) => {
  expect(isOwnServer(url, { name: 'acme/shop', urls, allowed: ['acme/*'] })).toBe(isOwn);
});
