import { expect, test } from 'vitest';
import { forgeToken, repositoryAt, serve, startRig } from '../test-rig.ts';

test('each repository is asked for with its own credential, which no answer shows, and nothing else reaches a forge', async () => {
  const asked = [];
  const forge = await serve((request, response) => {
    const login = atob(request.headers.authorization.slice('Basic '.length));
    asked.push(`${request.url} ${login}`);
    response.writeHead(404, { 'content-type': 'text/plain' }).end(`${login} ${request.headers.authorization}`);
  });
  const tokens = [{ patterns: ['acme/vendor-*'], password: 'token-for-vendors' }];
  const gateway = await startRig({
    git: repositoryAt(`${forge}/sub/acme/shop.git`),
    submodules: { root: `${forge}/sub/`, name: 'acme/shop', allowed: ['acme/vendor-*', 'other/lib'], tokens },
    siblings: [{ name: 'protos', url: `${forge}/protos.git`, username: 'reader', password: 'token-for-protos' }],
  });
  const refs = '/info/refs?service=git-upload-pack';

  for (const path of ['/forge/acme/vendor-a', '/forge/other/lib.git', '/siblings/protos.git'])
    expect(await (await fetch(gateway.url + path + refs)).text()).toMatch(
      /404: \w+:\[redacted\] Basic \[redacted\]\n$/,
    );
  expect(asked.splice(0)).toEqual([
    `/sub/acme/vendor-a.git${refs} bot:token-for-vendors`,
    `/sub/other/lib.git${refs} bot:${forgeToken}`,
    `/protos.git${refs} reader:token-for-protos`,
  ]);

  for (const line of [
    `GET /forge/acme/payroll.git${refs}`,
    `GET /forge/acme/vendor-a/..%2Fpayroll.git${refs}`,
    `GET /siblings/payroll.git${refs}`,
    'GET /forge/acme/vendor-a.git/info/refs?service=git-receive-pack',
    'GET /forge/acme/vendor-a.git/HEAD',
    'POST /forge/acme/vendor-a.git/git-receive-pack',
    'POST /forge/acme/shop.git/git-receive-pack',
    'POST /siblings/protos.git/git-receive-pack',
  ]) {
    const [method, path] = line.split(' ');
    expect((await fetch(gateway.url + path, { method })).status, line).toBe(403);
  }
  for (const [repository, operation] of [
    ['/forge/acme/payroll', 'download'],
    ['/forge/acme/shop', 'upload'],
    ['/siblings/protos', 'upload'],
  ]) {
    const body = JSON.stringify({ operation, objects: [] });
    const reply = await fetch(`${gateway.url}${repository}.git/info/lfs/objects/batch`, { method: 'POST', body });
    expect([reply.status, await reply.json()], repository).toEqual([403, { message: expect.any(String) }]);
  }
  expect(asked).toEqual([]);
});
