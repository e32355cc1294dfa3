import { exec } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { ensureGitLfs } from '../../../dev/cluster/git-lfs.ts';
import { closedUrl, forgeToken, repositoryAt, serve, startRig, temporaryDirectory } from '../test-rig.ts';

const content = 'a large file';
const object = { oid: createHash('sha256').update(content).digest('hex'), size: content.length };
const login = `Basic ${btoa(`bot:${forgeToken}`)}`;

beforeAll(ensureGitLfs, 300_000);

/** A server that keeps its requests. */
async function recording(answer) {
  const requests = [];
  const url = await serve(async (request, response) => {
    const seen = { line: `${request.method} ${request.url}`, headers: request.headers, body: await text(request) };
    requests.push(seen);
    answer(seen, response);
  });
  return { url, requests };
}

const offering = (actions) => JSON.stringify({ objects: [{ ...object, actions }] });

async function gatewayTo(forgeUrl: string) {
  const git = repositoryAt(`${forgeUrl}/acme/shop`);
  const gateway = await startRig({ git });
  const lfs = `${gateway.url}/git.git/info/lfs`;
  const batch = (operation, objects = [object]) =>
    fetch(`${lfs}/objects/batch`, { method: 'POST', body: JSON.stringify({ operation, objects }) });
  return { ...gateway, git, batch, href: `${lfs}/objects/${object.oid}` };
}

/** Real git-lfs uploads the object, forgets it and downloads it. Returns its trace. */
async function roundTrip(gatewayUrl: string) {
  const cwd = temporaryDirectory();
  const script = `set -e; git init -q; git remote add origin ${gatewayUrl}/git
    printf '${content}' | git lfs clean > pointer; export GIT_TRACE=1 GIT_CURL_VERBOSE=1
    git lfs push --object-id origin ${object.oid} >&2; rm -r .git/lfs; git lfs smudge < pointer`;
  const { stdout, stderr } = await promisify(exec)(script, { cwd, env: { PATH: process.env.PATH, HOME: cwd } });
  expect(stdout).toBe(content);
  return stderr;
}

test('a store on another host, as GitHub has, gets its own headers, and the agent sees none of that', async () => {
  const store = await recording(({ line }, response) => response.end(line.startsWith('GET') ? content : ''));
  const forge = await recording((_, response) =>
    response.end(
      offering({
        download: { href: `${store.url}/media?signature=hidden-1`, expires_in: 3600 },
        upload: { href: `${store.url}/media`, header: { Authorization: 'AWS4 hidden-2' } },
        verify: { href: `${store.url}/verify`, header: { Authorization: 'RemoteAuth hidden-3' } },
      }),
    ),
  );
  const gateway = await gatewayTo(forge.url);
  const trace = await roundTrip(gateway.url);
  expect(trace).toContain(gateway.href);
  for (const hidden of ['hidden-', `${store.url}/`, forgeToken]) expect(trace + gateway.log).not.toContain(hidden);

  expect(store.requests.map(({ line, headers, body }) => [line, headers.authorization, body])).toEqual([
    ['PUT /media', 'AWS4 hidden-2', content],
    ['POST /verify', 'RemoteAuth hidden-3', JSON.stringify(object)],
    ['GET /media?signature=hidden-1', undefined, ''],
  ]);
  expect(store.requests[0].headers['content-length']).toBe(String(object.size));
  const [{ line, headers, body }] = forge.requests;
  expect([line, headers.authorization]).toEqual(['POST /acme/shop.git/info/lfs/objects/batch', login]);
  expect(JSON.parse(body).ref).toEqual({ name: 'refs/heads/work' });
});

test('a forge that takes chunks and redirects downloads, as GitLab does, keeps its token to itself', async () => {
  const store = await recording((_, response) => response.end(content));
  const href = `${closedUrl}/acme/shop.git/gitlab-lfs/objects/${object.oid}`;
  const header = { Authorization: 'Basic for-lfs' };
  const forge = await recording(({ line }, response) => {
    if (line.startsWith('GET')) response.writeHead(302, { location: `${store.url}/signed` });
    const upload = { href: `${href}/${object.size}`, header: { ...header, 'Transfer-Encoding': 'chunked' } };
    response.end(line.startsWith('POST') ? offering({ download: { href, header }, upload }) : '');
  });
  await roundTrip((await gatewayTo(forge.url)).url);
  expect(forge.requests[1]).toMatchObject({
    headers: { authorization: 'Basic for-lfs', 'transfer-encoding': 'chunked' },
    body: content,
  });
  expect(store.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('passes on each part of an object before the next has come', async () => {
  const [uploading, downloading] = [Promise.withResolvers(), Promise.withResolvers()];
  const store = await serve(async (request, response) => {
    if (request.method === 'PUT') return request.once('data', uploading.resolve).on('end', () => response.end());
    response.write('a large');
    await downloading.promise;
    response.end(' file');
  });
  const forge = await serve((_, response) =>
    response.end(offering({ download: { href: store }, upload: { href: store } })),
  );
  const { batch, href } = await gatewayTo(forge);

  await batch('upload');
  const put = httpRequest(href, { method: 'PUT', headers: { 'content-length': object.size } });
  put.write('a large');
  await uploading.promise;
  expect((await once(put.end(' file'), 'response'))[0].statusCode).toBe(200);

  await batch('download');
  const parts = [];
  for await (const part of (await fetch(href)).body) downloading.resolve(parts.push(Buffer.from(part).toString()));
  expect(parts).toEqual(['a large', ' file']);
});

test('transfers only what the forge has granted, in that direction and of that size', async () => {
  const store = await recording((_, response) => response.end());
  const forge = await serve(async (request, response) => {
    const { operation } = await json(request);
    response.end(offering({ [operation]: { href: store.url } }));
  });
  const { batch, href, configure, git } = await gatewayTo(forge);
  const put = async (body) => (await fetch(href, { method: 'PUT', body })).status;
  expect((await fetch(href)).status).toBe(404);
  await batch('download');
  expect(await put(content)).toBe(404);
  await batch('upload');
  expect(await put(`${content} and more`)).toBe(422);
  expect((await batch('upload', [{ oid: '../..', size: 1 }])).status).toBe(422);

  const size = 11 * 2 ** 30;
  await batch('upload', [{ ...object, size }]);
  const huge = httpRequest(href, { method: 'PUT', headers: { 'content-length': size } });
  huge.write('a');
  expect(await text((await once(huge, 'response'))[0])).toContain('at most 10 GiB');
  huge.destroy();

  await batch('upload');
  configure({ git: { ...git, pushBranch: undefined } });
  expect([await put(content), (await batch('upload')).status]).toEqual([403, 403]);
  expect(store.requests).toEqual([]);
});

test.each([
  [403, { message: 'This repository is over its data quota.' }, 403, '403: This repository is over its data quota.'],
  [401, { message: `Bad token ${forgeToken}` }, 403, '401: Bad token [redacted].'],
  [507, '', 507, '507. The LFS storage is used up.'],
  [503, '', 503, '503. It may work another time.'],
  [301, '', 403, '301. Only a download follows a redirect.'],
])('a batch that gets %i says why', async (status, body, passedOn, message) => {
  const forge = await serve((_, response) => response.writeHead(status).end(JSON.stringify(body)));
  const reply = await (await gatewayTo(forge)).batch('download');
  expect([reply.status, await reply.json()]).toEqual([passedOn, { message: `The forge answered ${message}` }]);
});

test("of a store's refusal only the code is passed on", async () => {
  const body = '<Error><Code>SignatureDoesNotMatch</Code><CanonicalRequest>hidden</CanonicalRequest></Error>';
  const store = await serve((_, response) => response.writeHead(403).end(body));
  const { batch, href } = await gatewayTo(
    await serve((_, reply) => reply.end(offering({ download: { href: store } }))),
  );
  await batch('download');
  const message = `${new URL(store).host} answered 403: SignatureDoesNotMatch.`;
  expect(await (await fetch(href)).json()).toEqual({ message });
});
