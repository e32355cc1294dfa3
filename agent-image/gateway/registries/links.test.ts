import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { rewriteLinks } from './links.ts';

const gatewayUrl = 'http://gateway';

/** One byte at a time, so that every link is cut. */
const rewritten = (body, registry, url, isHtml = false) =>
  text(
    rewriteLinks(
      [...Buffer.from(body)].map((byte) => Buffer.of(byte)),
      { registry, url: new URL(url), isHtml, gatewayUrl },
    ),
  );

test("leads npm's tarballs through the gateway, and changes nothing else", async () => {
  const registry = {
    ...{ name: 'npm', type: 'npm', url: 'http://inside/npm', publicUrl: 'https://git.example/npm/' },
    downloadUrls: ['https://git.example/projects/*/npm'],
  };
  const links = {
    'http://inside/npm/a.tgz': 'http://gateway/registries/npm/a.tgz',
    'https://git.example:443/npm/%40a%2Fb.tgz': 'http://gateway/registries/npm/%40a%2Fb.tgz',
    'https://git.example/projects/7/npm/a.tgz': 'http://gateway/registries/npm.1/7/npm/a.tgz',
    'https://git.example/projects/7/a.tgz': 'https://git.example/projects/7/a.tgz',
    'https://git.example/npm-2/a.tgz': 'https://git.example/npm-2/a.tgz',
  };
  const metadata = (tarballs) => ({
    readme: 'Zoë: {"tarball": "http://inside/npm/a.tgz"}',
    versions: tarballs.map((tarball) => ({ dist: { tarball } })),
  });
  const body = JSON.stringify(metadata(Object.keys(links)), null, 1).replaceAll('/', '\\/');
  expect(JSON.parse(await rewritten(body, registry, 'http://inside/npm/a'))).toEqual(metadata(Object.values(links)));
});

const python = { name: 'py', type: 'pypi', url: 'https://nexus.example/py/simple' };

test.for([
  ['<a href="../../packages/a.whl#sha256=1">', '<a href="http://gateway/registries/py/packages/a.whl#sha256=1">'],
  ["<A HREF='/py/a.whl' data-yanked>", '<A HREF="http://gateway/registries/py/a.whl" data-yanked>'],
  ['<a href=/other/a.whl>', '<a href="https://nexus.example/other/a.whl">'],
  ['<a href="https://files.example/a.whl?a=1&amp;b=2">', '<a href="https://files.example/a.whl?a=1&amp;b=2">'],
  ['{"files":[{"url":"a.whl"}]}', '{"files":[{"url":"http://gateway/registries/py/simple/a/a.whl"}]}'],
])('rewrites %s', async ([body, expected]) => {
  expect(await rewritten(body, python, `${python.url}/a/`, body.startsWith('<'))).toBe(expected);
});

test('reads a relative link from where a redirect has led', async () => {
  expect(await rewritten('<a href="a.whl">', python, 'https://public.example/simple/a/', true)).toBe(
    '<a href="https://public.example/simple/a/a.whl">',
  );
});
