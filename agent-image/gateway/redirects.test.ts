import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { followRedirects, redirectTarget } from './redirects.ts';
import { serve } from './test-rig.ts';
import { Upstream } from './upstream.ts';

function download(address) {
  const upstream = new Upstream();
  onTestFinished(() => upstream.close());
  const url = new URL(address);
  return followRedirects(
    { upstream, config: { network: {} }, hungUp: new AbortController().signal },
    { url, headers: { accept: 'a/b' }, credential: { origin: url.origin, headers: { authorization: 'secret' } } },
  );
}

test('sends the credential to its own origin, until a redirect leaves it', async () => {
  const seen = [];
  const listener = ({ url, headers }, response) => {
    seen.push([url, headers.accept, headers.authorization]);
    const location = { '/first': 'second', '/second': `${other}/away`, '/away': `${home}/back` }[url];
    response.writeHead(location ? 302 : 200, location && { location }).end('body');
  };
  const [home, other] = [await serve(listener), await serve(listener)];
  const { reply, url } = await download(`${home}/first`);

  expect([await text(reply), url.href]).toEqual(['body', `${home}/back`]);
  expect(seen).toEqual([
    ['/first', 'a/b', 'secret'],
    ['/second', 'a/b', 'secret'],
    ['/away', 'a/b', undefined],
    ['/back', 'a/b', undefined],
  ]);
});

test('gives up on a loop', async () => {
  const url = await serve((_, response) => response.writeHead(307, { location: '/again' }).end());
  await expect(download(url)).rejects.toThrow('redirected more than 5 times');
});

test.for([
  ['http://files.example/a?signature=1', /from https to http:\/\/files.example, which/],
  ['file:///etc/passwd', /not an http or https address/],
  [undefined, /not an http or https address/],
])('does not go from https to %s', ([location, message]) => {
  expect(() => redirectTarget(new URL('https://registry.example/a'), location)).toThrow(message);
});
