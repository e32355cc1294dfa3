import { expect, test } from 'vitest';
import { targetOf } from './paths.ts';
import { projectPage } from './python-index.ts';

const registries = [
  {
    name: 'npm',
    type: 'npm',
    url: 'https://git.example/api/v4/packages/npm/',
    downloadUrls: ['https://git.example/api/v4/projects/*/packages/npm'],
  },
  { name: 'py', type: 'pypi', url: 'https://git.example/pypi/simple/', packages: ['Acme_*', 'tax'] },
  { name: 'go', type: 'go', url: 'https://git.example/go', packages: ['git.example/Acme'] },
];

test.for([
  ['npm/left-pad', '/api/v4/packages/npm/left-pad', true],
  ['npm/@acme%2fui', '/api/v4/packages/npm/@acme%2fui', true],
  ['npm/@acme/ui/1.0.0', '/api/v4/packages/npm/@acme/ui/1.0.0', true],
  ['npm/auth', '/api/v4/packages/npm/auth', true],
  ['npm/auth/-/auth-1.0.0.tgz', '/api/v4/packages/npm/auth/-/auth-1.0.0.tgz', false],
  ['npm/%40acme%2Fui/-/1.0.0/ui-1.0.0.tgz', '/api/v4/packages/npm/%40acme%2Fui/-/1.0.0/ui-1.0.0.tgz', false],
  ['npm/download/@acme/ui/1.0.0/3f54a0', '/api/v4/packages/npm/download/@acme/ui/1.0.0/3f54a0', false],
  [
    'npm.1/7/packages/npm/@acme/ui/-/@acme/ui-1.tgz',
    '/api/v4/projects/7/packages/npm/@acme/ui/-/@acme/ui-1.tgz',
    false,
  ],
  ['py/simple/tax/', '/pypi/simple/tax/', true],
  ['py/files/tax-1%2Bcpu-py3-none-any.whl.metadata', '/pypi/files/tax-1%2Bcpu-py3-none-any.whl.metadata', false],
  ['go/git.example/%21acme/lib/@v/v1.0.0.zip', '/go/git.example/%21acme/lib/@v/v1.0.0.zip', false],
])('serves %s', ([path, upstream, isMetadata]) => {
  const target = targetOf(registries, `/registries/${path}`);
  expect([target.url.href, target.isMetadata]).toEqual([`https://git.example${upstream}`, isMetadata]);
});

test.for([
  'npm/',
  'npm/../a.tgz',
  'npm/%2e%2e/a.tgz',
  'npm/..%2fa.tgz',
  'npm/@acme%2f..%2f..%2fa.tgz',
  'npm/@acme%2f../a.tgz',
  'npm/%252e%252e/a.tgz',
  'npm/..%5ca.tgz',
  'npm/..;/a.tgz',
  'npm//a.tgz',
  'npm/a%3fb.tgz',
  'npm/a%00.tgz',
  'npm/a%c0%af.tgz',
  'npm/-/whoami',
  'npm/-/npm/v1/tokens',
  'npm/auth/acme',
  'npm/%61uth/acme.tgz',
  'npm.1/7/variables',
  'npm.1/7/repository/archive.tgz',
  'py/settings',
  'py/simple/a%2fb',
  'go/upload',
])('refuses %s', (path) => {
  expect(() => targetOf(registries, `/registries/${path}`)).toThrow('serves only the packages of the registry');
});

test.for(['other/left-pad', 'npm.2/a.tgz', 'go/git.example/!acme-2/lib/@latest', 'go/sumdb/sum.golang.org/supported'])(
  'does not have %s',
  (path) => {
    expect(() => targetOf(registries, `/registries/${path}`)).toThrow(expect.objectContaining({ status: 404 }));
  },
);

test('gives each Python project one index, however its name is spelt', () => {
  const mirror = { name: 'all', type: 'pypi', url: 'https://mirror.example/root/pypi/+simple' };
  expect(projectPage([mirror, ...registries], 'ACME.tools/')).toBe('/registries/py/simple/acme-tools/');
  expect(projectPage([mirror, ...registries], 'taxi/')).toBe('/registries/all/+simple/taxi/');
  expect(projectPage(registries, 'taxi')).toBe('https://pypi.org/simple/taxi/');
  expect(() => projectPage(registries, 'a/b')).toThrow('not the name');
});
