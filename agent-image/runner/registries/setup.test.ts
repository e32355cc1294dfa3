import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../gateway/test-rig.ts';
import { withRegistries } from './setup.ts';

function setUp(registries, given = {}, HOME = temporaryDirectory()) {
  const warnings = [];
  const routing = { gatewayUrl: 'http://gateway', registries };
  const places = { workspace: '/workspace', temporary: HOME };
  return {
    env: withRegistries({ HOME, ...given }, routing, places, { warn: (text) => warnings.push(text) }),
    warnings,
  };
}

test("keeps a pool's own .npmrc and token, and names a file that it cannot write", () => {
  const home = temporaryDirectory();
  writeFileSync(join(home, '.npmrc'), 'fund=false');
  mkdirSync(join(home, '.yarnrc.yml'));
  const npm = { name: 'npm', type: 'npm', url: 'https://npm.example', packages: ['@acme'] };
  const { env, warnings } = setUp([npm], { NPM_TOKEN: 'own' }, home);

  expect(readFileSync(env.NPM_CONFIG_USERCONFIG, 'utf8')).toBe(
    'fund=false\n@acme:registry=http://gateway/registries/npm/\n',
  );
  expect([env.NPM_TOKEN, env.npm_config_registry]).toEqual(['own', undefined]);
  expect(warnings).toEqual([expect.stringMatching(/could not be written to .*\.yarnrc\.yml/)]);
});

test("puts a Go registry before the pool's proxy, and keeps what GOPRIVATE hides from the checksum database", () => {
  const go = { name: 'go', type: 'go', url: 'https://go.example', packages: ['example.com/acme'] };
  expect(setUp([go], { GOPROXY: 'https://pool.example', GOPRIVATE: '*.corp' }).env).toMatchObject({
    GOPROXY: 'http://gateway/registries/go,https://pool.example',
    GONOSUMDB: '*.corp,example.com/acme',
    GONOPROXY: 'none',
  });
});

test("warns of pip's other indexes", () => {
  const python = { name: 'py', type: 'pypi', url: 'https://py.example/simple', packages: ['acme-*'] };
  const { warnings } = setUp([python], {
    PIP_INDEX_URL: 'https://a.example',
    PIP_EXTRA_INDEX_URL: 'https://b.example',
  });
  expect(warnings).toEqual(
    [/^PIP_INDEX_URL is not used/, /^PIP_EXTRA_INDEX_URL lets/].map((text) => expect.stringMatching(text)),
  );
});
