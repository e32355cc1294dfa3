import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { closedUrl, serve, startRig } from '../test-rig.ts';

const token = 'registry-token-0123456789';

async function gatewayTo(listener, credential = { token }) {
  const seen = [];
  const url = await serve((request, response) => {
    seen.push(request);
    listener(request, response);
  });
  const gateway = await startRig({ registries: [{ name: 'acme', type: 'npm', url: `${url}/npm`, credential }] });
  const get = (path, init) => fetch(`${gateway.url}/registries${path}`, init);
  return { ...gateway, seen, get, problems: async () => (await get('')).json() };
}

test.for([
  [{ token }, `Bearer ${token}`],
  [{ token, username: 'bot' }, `Basic ${btoa(`bot:${token}`)}`],
])('adds the credential %j, and masks its echo in compressed metadata', async ([credential, authorization]) => {
  const gateway = await gatewayTo(({ headers }, response) => {
    response.writeHead(200, { 'content-encoding': 'gzip', 'content-type': `a/${token}`, 'set-cookie': 'a=b' });
    response.end(gzipSync(`${headers.authorization} ${btoa(token)}`));
  }, credential);
  const headers = { authorization: 'mine', range: 'bytes=0-9', 'x-http-method-override': 'DELETE', accept: 'a/b' };
  const answer = await gateway.get('/acme/left-pad?_method=DELETE', { headers });

  expect(await answer.text()).toMatch(/^\w+ \*+ \*+$/);
  expect(JSON.stringify([...answer.headers, gateway.log])).not.toMatch(/registry-token|cookie/);
  expect(gateway.seen).toMatchObject([{ url: '/npm/left-pad', headers: { authorization, accept: 'a/b' } }]);
  expect(Object.keys(gateway.seen[0].headers).join()).not.toMatch(/range|override/);
});

test('follows a download to another host, which gets no token', async () => {
  const store = await serve(({ headers }, response) => response.end(`file for ${headers.authorization}`));
  const gateway = await gatewayTo((_, response) => response.writeHead(303, { location: `${store}/?signed` }).end());

  expect(await (await gateway.get('/acme/a/-/a-1.tgz')).text()).toBe('file for undefined');
  const head = await gateway.get('/acme/a/-/a-1.tgz', { method: 'HEAD' });
  expect([head.status, gateway.seen[1].method]).toEqual([200, 'HEAD']);
});

test.for([
  ['PUT', '/acme/left-pad'],
  ['DELETE', '/acme/left-pad/-rev/1'],
  ['POST', '/acme/-/npm/v1/security/advisories/bulk'],
])('passes on no %s', async ([method, path]) => {
  const gateway = await gatewayTo((_, response) => response.end());
  const answer = await gateway.get(path, { method, body: '{}' });
  expect([answer.status, await answer.text(), gateway.seen]).toEqual([405, expect.stringContaining('read-only'), []]);
});

test.for([
  [401, 403, /^The registry acme \(127.0.0.1:\d+\) answered 401. Check the token/, 1],
  [403, 403, /^The registry acme .* answered 403. Its token may not read/, 1],
  [404, 404, /^The registry acme answered 404.$/, 0],
  [429, 429, /^The registry acme answered 429.$/, 0],
])('words a %i itself', async ([status, given, message, problems]) => {
  const gateway = await gatewayTo((_, response) => response.writeHead(status).end(token));
  const answer = await gateway.get('/acme/left-pad');
  expect([answer.status, await answer.text()]).toEqual([given, expect.stringMatching(message)]);
  expect(await gateway.problems()).toHaveLength(problems);
});

test.for([
  ['/pypi', 'pip/25.1', [expect.stringContaining('ends in /simple')]],
  ['/pypi', 'uv/0.8', []],
  ['/pypi/simple', 'pip/25.1', []],
])('a 404 from the Python index %s for %s has the hints %j', async ([path, tool, problems]) => {
  const url = await serve((_, response) => response.writeHead(404).end());
  const gateway = await startRig({ registries: [{ name: 'acme', type: 'pypi', url: url + path }] });
  const answer = await fetch(`${gateway.url}/python-index/six/`, { headers: { 'user-agent': tool } });
  expect([answer.status, await (await fetch(`${gateway.url}/registries`)).json()]).toEqual([404, problems]);
});

test('names a registry that cannot be reached', async () => {
  const gateway = await gatewayTo((_, response) => response.writeHead(302, { location: closedUrl }).end());
  expect((await gateway.get('/acme/left-pad')).status).toBe(502);
  expect(await gateway.problems()).toEqual([expect.stringMatching(/^The registry acme failed: .* 127.0.0.1:1/)]);
});

test('an install with 70 open downloads leaves room for other requests', async () => {
  const [held, allOpen] = [[], Promise.withResolvers()];
  const gateway = await gatewayTo((_, response) => held.push(response) === 70 && allOpen.resolve());
  const downloads = Array.from({ length: 70 }, () => gateway.get('/acme/a.tgz'));
  await Promise.race([allOpen.promise, ...downloads]);

  expect((await fetch(`${gateway.url}/usage`)).status).toBe(200);
  for (const response of held) response.end();
  expect(new Set((await Promise.all(downloads)).map(({ status }) => status))).toEqual(new Set([200]));
});
