import { expect, test } from 'vitest';
import { allowedPrefixes, sourceOf, spelledUrl } from './forge-addresses.ts';
import { missingWarnings } from './submodules/wording.ts';

const github = { name: 'acme/shop', urls: ['https://github.com/acme/shop'], allowed: ['acme/vendor-*', 'acme/lib'] };
/** Reached inside the cluster, and known to people under a sub-path of another host. */
const gitea = {
  ...github,
  urls: [
    'http://gitea.test:3000/acme/shop',
    'https://example.test/Git/acme/shop.git',
    'ssh://gitea@ssh.test:2222/acme/shop.git',
  ],
};
const gitlab = {
  name: 'acme/web/shop',
  urls: ['https://example.test/gitlab/acme/web/shop'],
  allowed: ['acme/libs/**'],
};

const allowed = (name) => ({ kind: 'allowed', name });
const notAllowed = (name) => ({ kind: 'notAllowed', name });
const elsewhere = (host) => ({ kind: 'elsewhere', host });
const invalid = { kind: 'invalid' };

test.for(
  [
    [github, 'https://github.com/acme/lib', allowed('acme/lib')],
    [github, 'https://me:word@WWW.GitHub.com:443/Acme/Lib.GIT/', allowed('Acme/Lib')],
    [github, 'git://github.com/acme/lib.git', allowed('acme/lib')],
    [github, 'git@github.com:/acme/vendor-a.js.git', allowed('acme/vendor-a.js')],
    [github, 'github.com:acme/lib', allowed('acme/lib')],
    [github, 'ssh://git@ssh.github.com:443/acme/lib.git', allowed('acme/lib')],
    [github, './', allowed('acme/shop')],
    [github, './../lib/', allowed('acme/lib')],
    [github, '../library', notAllowed('acme/library')],
    [github, '../../other/lib.git', notAllowed('other/lib')],
    [github, '../../../other.test/acme/lib', elsewhere('other.test')],
    [github, 'https://github.com.other.test/acme/lib', elsewhere('github.com.other.test')],
    [github, 'https://github.com@other.test/acme/lib', elsewhere('other.test')],
    [github, 'https://github.com:8443/acme/lib', elsewhere('github.com:8443')],
    [github, 'https://github.com/acme/vendor-%2e', invalid],
    [github, '../../../..', invalid],
    [github, 'file:///acme/lib', invalid],
    [github, 'ext::sh -c true', invalid],
    [github, '', invalid],
    [gitea, 'http://gitea.test:3000/acme/lib.git', allowed('acme/lib')],
    [gitea, 'https://example.test/Git/acme/lib.git', allowed('acme/lib')],
    [gitea, 'git@example.test:acme/lib.git', allowed('acme/lib')],
    [gitea, 'ssh://gitea@ssh.test:2222/acme/lib', allowed('acme/lib')],
    [gitea, 'https://example.test/acme/lib.git', elsewhere('example.test')],
    [gitlab, '../../libs/c/json.git', allowed('acme/libs/c/json')],
    [gitlab, 'https://example.test/gitlab/acme/libs/c/json', allowed('acme/libs/c/json')],
    [gitlab, 'git@example.test:acme/libs/json.git', allowed('acme/libs/json')],
    [gitlab, '../cart.git', notAllowed('acme/web/cart')],
  ].map(([forge, url, source]) => ({ forge, url, source })),
)('$url is $source', ({ forge, url, source }) => {
  expect(sourceOf(url, forge.name, forge)).toEqual(source);
});

test("a nested submodule's relative URL starts from its own parent", () => {
  expect(sourceOf('../lib.git', 'other/tool', github)).toEqual(notAllowed('other/lib'));
  expect(spelledUrl('../../acme/lib', 'git@github.com:other/tool.git')).toBe('git@github.com:acme/lib');
  expect(spelledUrl('../lib', undefined)).toBeUndefined();
});

test("a build's own clone of another repository on the forge is not sent to the gateway", () => {
  const isRewritten = (url) => allowedPrefixes(github).some(({ prefix }) => url.startsWith(prefix));
  expect(['https://github.com/acme/lib.git', 'git@github.com:acme/vendor-x'].map(isRewritten)).toEqual([true, true]);
  expect(['https://github.com/acme/library', 'https://github.com/psf/black'].map(isRewritten)).toEqual([false, false]);
});

test('many missing submodules take one warning, and leave room for others', () => {
  const missing = [...'abcde'].map((path) => ({ path, why: notAllowed(`acme/${path}`) }));
  expect(missingWarnings(missing)).toEqual([
    `5 submodules are empty, such as "a". Add this line under the WatchedRepo's spec.environment.submodules: - acme/*`,
  ]);
});
