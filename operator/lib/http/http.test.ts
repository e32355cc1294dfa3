import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createHttp } from './http.ts';

async function serve(handle) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push({ method: request.method, url: request.url, headers: request.headers, at: performance.now() });
    handle(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, seen, close };
}

async function start(handle, options = {}) {
  const server = await serve(handle);
  const http = createHttp({ writeIntervalMs: 0, writeBurst: 1, ...options });
  const as = (credential) => http.fetchFor({ name: 'Forge', url: server.url, credential });
  return { ...server, as, fetch: as('one') };
}

const tagged = (body) => (request, response) => {
  if (request.headers['if-none-match'] === '"v1"') response.writeHead(304).end();
  else response.writeHead(200, { etag: '"v1"', link: '<next>' }).end(body);
};

test('answers a 304 from the cache of the same credential only', async () => {
  const onRequest = vi.fn();
  const { url, fetch, as } = await start(tagged('hello'), { onRequest });
  await fetch(url);
  const again = await as('one')(url);
  await as('two')(url);

  expect([again.status, again.headers.get('link'), await again.text()]).toEqual([200, '<next>', 'hello']);
  expect(onRequest.mock.calls.map(([{ status }]) => status)).toEqual([200, 304, 200]);
});

test('forgets the least recently used reply when the cache is full', async () => {
  const { url, fetch, seen } = await start(tagged(randomBytes(4000)), { cacheBytes: 10_000 });
  for (const path of 'abacab') await fetch(`${url}/${path}`);
  expect(seen.map(({ headers }) => 'if-none-match' in headers)).toEqual([false, false, true, false, true, false]);
});

test('gives up on a body that never ends, and on a closed port', async () => {
  const { url, fetch, close, as } = await start((_, response) => response.write('start'), { timeoutMs: 50 });
  await expect(fetch(url)).rejects.toMatchObject({
    kind: 'Unavailable',
    message: expect.stringMatching(/did not answer/),
  });
  close();
  await expect(as('two')(url)).rejects.toMatchObject({ kind: 'Unavailable' });
});

test('refuses an oversized body, unless asked for its ends', async () => {
  const { url, fetch } = await start((_, response) => response.end(`${'x'.repeat(500_000)}end`), {
    maxBodyBytes: 1000,
  });
  await expect(fetch(url)).rejects.toThrow(/more than 1000 bytes/);
  expect(await (await fetch(url, { keepBytes: 74 })).text()).toBe('xxxxx\n[499993 bytes are left out here]\nxxend');
});

test('keeps credentials and writes from other origins', async () => {
  const other = await serve((_, response) => response.writeHead(429).end());
  const { url, fetch, seen } = await start((request, response) =>
    response.writeHead(307, { location: request.url === '/old' ? '/new' : other.url }).end(),
  );
  const headers = { authorization: 'secret', 'private-token': 'secret' };

  expect((await fetch(`${url}/old`, { headers })).status).toBe(429);
  await expect(fetch(url, { method: 'POST', headers, body: '{}' })).rejects.toThrow(/redirected a POST/);
  await expect(fetch(other.url, { headers })).rejects.toMatchObject({ kind: 'Refused' });
  expect(seen[1]).toMatchObject({ url: '/new', headers });
  expect(other.seen).toHaveLength(1);
  expect(JSON.stringify(other.seen)).not.toContain('secret');
});

test('ends a redirect loop', async () => {
  const { url, fetch } = await start((_, response) => response.writeHead(302, { location: '/' }).end());
  await expect(fetch(url)).rejects.toThrow(/more than 5 times/);
});

test.for([
  ['a cut connection', (response) => response.destroy()],
  ['a 502', (response) => response.writeHead(502).end()],
  ['a 429', (response) => response.writeHead(429, { 'retry-after': '0' }).end()],
  ['a 302', (response) => response.writeHead(302, { location: '/' }).end()],
])('does not repeat a write after %s', async ([, fail]) => {
  const { url, fetch, seen } = await start((_, response) => fail(response));
  await fetch(url, { method: 'POST', body: '{}' }).catch(() => {});
  expect(seen).toHaveLength(1);
});

test('spaces writes, and asks the guard when the turn of each has come', async () => {
  const sentAtGuard = [];
  const beforeWrite = () => {
    if (sentAtGuard.push(seen.length) === 3) throw new Error('Not the leader');
  };
  const { url, fetch, seen } = await start((_, response) => response.end(), { writeIntervalMs: 30, beforeWrite });
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map((n) => fetch(`${url}/${n}`, { method: 'PUT' })));

  expect(outcomes[2].reason.message).toBe('Not the leader');
  expect(sentAtGuard).toEqual([0, 1, 2, 2]);
  expect(seen.map((request) => request.url)).toEqual(['/1', '/2', '/4']);
  expect(seen[1].at - seen[0].at).toBeGreaterThanOrEqual(30);
});

test('lets a few writes through at once after a quiet spell, and paces the next', async () => {
  const { url, fetch, seen } = await start((_, response) => response.end(), {
    writeIntervalMs: 600_000,
    writeBurst: 3,
  });
  for (let write = 0; write < 3; write++) await fetch(url, { method: 'POST' });
  void fetch(url, { method: 'POST' });
  await fetch(url);
  expect(seen.map(({ method }) => method)).toEqual(['POST', 'POST', 'POST', 'GET']);
});

test('turns a write away rather than queue it for long, while reads go on', async () => {
  const { url, fetch } = await start((_, response) => response.end(), { writeIntervalMs: 60_000 });
  const first = fetch(url, { method: 'POST' });
  await expect(fetch(url, { method: 'POST' })).rejects.toMatchObject({ kind: 'RateLimited' });
  await first;
  expect((await fetch(url, { method: 'POST', write: false })).status).toBe(200);
});

test('stops at an empty quota, for that credential and bucket only', async () => {
  const reset = Math.floor(Date.now() / 1000) + 600;
  const onRequest = vi.fn();
  const headers = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset };
  const { url, fetch, as, seen } = await start((_, response) => response.writeHead(200, headers).end(), { onRequest });
  await fetch(url);
  await expect(as('one')(url)).rejects.toMatchObject({ kind: 'RateLimited', retryAt: reset * 1000 });
  await fetch(url, { bucket: 'graphql' });
  await as('two')(url);

  expect(seen).toHaveLength(3);
  expect(onRequest.mock.calls[0][0]).toMatchObject({
    service: 'Forge',
    quota: { remaining: 0, resetAt: reset * 1000 },
  });
});

test('backs off further each time that a limit names no end', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const { url, fetch } = await start((_, response) => response.writeHead(429).end());
  const minutes = [];
  while (minutes.length < 6) {
    const { retryAt } = await fetch(url).catch((error) => error);
    minutes.push((retryAt - Date.now()) / 60_000);
    vi.setSystemTime(retryAt);
  }
  expect(minutes).toEqual([1, 2, 4, 8, 15, 15]);
});
