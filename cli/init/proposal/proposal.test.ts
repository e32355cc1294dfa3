import { describe, expect, test } from 'vitest';
import { watchedRepoSpec } from '../../../operator/api/watched-repo.ts';
import { wordsOf } from './compose.ts';
import { propose } from './proposal.ts';
import { withLocalHosts } from './services.ts';

function from(given) {
  const text = (path) => (typeof given[path] === 'object' ? JSON.stringify(given[path]) : given[path]);
  const namesIn = (folder) => Object.keys(given).flatMap((path) => path.split(`${folder}/`)[1]?.split('/')[0] ?? []);
  const proposal = propose({ has: (path) => path in given, text, namesIn });
  watchedRepoSpec.shape.environment.parse(proposal.environment);
  return proposal;
}
const npm = (manifest = {}) => ({ 'package-lock.json': '', 'package.json': manifest });
const variables = (list) => Object.fromEntries(list.map(({ name, value }) => [name, value]));

test('nothing is made up for a repository that says nothing', () => {
  expect(from({ 'README.md': '' })).toEqual({ sources: [], notes: [] });
});

describe('lockfiles', () => {
  test.each([
    [npm(), 'node:lts'],
    [{ ...npm({ engines: { node: '20.x' } }), '.nvmrc': 'v22.3.0\r\n' }, 'node:22'],
    [{ ...npm({ engines: { node: '^20 || ^22.1' } }), '.nvmrc': 'lts/*' }, 'node:22'],
    [npm({ engines: { node: '>=14' } }), 'node:lts'],
    [{ ...npm(), '.tool-versions': 'ruby 3.3.0\nnodejs 24.1.0' }, 'node:24'],
    [{ 'uv.lock': '', '.python-version': '3.12.4' }, 'python:3.12'],
    [{ 'poetry.lock': '', 'pyproject.toml': '[tool.poetry.dependencies]\npython = "^3.11"' }, 'python:3.11'],
    [{ 'uv.lock': '', 'pyproject.toml': 'requires-python = "<3.13,>=3.10"' }, 'python:3.10'],
    [{ 'uv.lock': '', 'pyproject.toml': 'requires-python = ">= 3.10, <3.13"' }, 'python:3.10'],
    [{ ...npm({ engines: { node: '>=18 <23' } }), '.nvmrc': 'lts/iron' }, 'node:iron'],
    [{ 'go.mod': 'module a\n\ngo 1.24.2\n\ntoolchain go1.26.1' }, 'golang:1.26'],
    [{ 'Cargo.lock': '', 'rust-toolchain.toml': '[toolchain]\nchannel = "1.88"' }, 'rust:1.88'],
  ])('%j gives %s', (files, image) => expect(from(files).environment.image).toBe(image));

  test('npm ci is skipped on a hit only if it fills node_modules alone', () => {
    expect(from(npm({ scripts: { test: 'vitest' } }))).toMatchObject({
      setup: '[ "$EXPEDITION_CACHE_HIT" = true ] || npm ci',
      verify: 'npm test',
      environment: { cache: { paths: ['node_modules'], keyFiles: ['package-lock.json'] } },
    });
    for (const manifest of [{ workspaces: ['packages/*'] }, { scripts: { prepare: 'husky' } }])
      expect(from(npm(manifest))).toMatchObject({ setup: 'npm ci', environment: { cache: { paths: ['~/.npm'] } } });
  });

  test("npm's placeholder for a test, which always fails, is not proposed", () => {
    expect(from(npm({ scripts: { test: 'echo "Error: no test specified" && exit 1' } })).verify).toBeUndefined();
  });

  test.each([
    [{ 'pnpm-lock.yaml': '', 'package.json': {} }, 'pnpm@10 install --frozen-lockfile'],
    [{ 'pnpm-lock.yaml': "lockfileVersion: '6.0'", 'package.json': {} }, 'npx --yes pnpm@8 install'],
    [{ 'pnpm-lock.yaml': 'lockfileVersion: 9.0', 'package.json': { packageManager: 'pnpm@9.1.0' } }, 'pnpm@9 '],
    [{ 'yarn.lock': '# yarn lockfile v1', 'package.json': {} }, 'yarn@1 install --frozen-lockfile'],
    [{ 'yarn.lock': '# x\n__metadata:\n  version: 8', 'package.json': {} }, 'yarn install --immutable'],
    [{ 'requirements.txt': '', 'requirements-dev.txt': '' }, 'pip install -r requirements.txt -r requirements-dev.txt'],
  ])('%j is installed with %s', (files, words) => expect(from(files).setup).toContain(words));

  test('a second language is named, and Node yields', () => {
    expect(from({ ...npm(), 'requirements.txt': 'Django', 'manage.py': '' })).toMatchObject({
      verify: '.venv/bin/python manage.py test',
      notes: [expect.stringContaining('package-lock.json')],
    });
  });
});

test.each([
  ['.npmrc', '@acme:registry=https://bot:secret@npm.example.com', ['environment.registries']],
  ['.npmrc', 'registry=https://registry.npmjs.org/', []],
  ['.yarnrc.yml', 'npmScopes:\n  acme:\n    npmRegistryServer: https://npm.example.com', ['environment.registries']],
  ['pyproject.toml', '[[tool.uv.index]]', ['environment.registries']],
  ['requirements.txt', '--extra-index-url https://pypi.example.com/simple', ['environment.registries']],
  ['.gitmodules', '', ['environment.submodules']],
])('%s with %j points to %j', (path, text, fields) => {
  const { notes } = from({ [path]: text });
  expect(notes).toEqual(fields.map((field) => expect.stringContaining(field)));
  expect(notes.join()).not.toContain('secret');
});

describe('a compose file', () => {
  const { environment, notes } = from({
    'docker-compose.yml': `
x-database: &database
  POSTGRES_USER: db
services:
  web:
    build: .
    depends_on: {search: {condition: service_started}}
    environment:
      - DATABASE_URL=postgres://db:db@main_db:5432/db
      - STRIPE_KEY
      - HOME=/app
  worker: {build: .}
  main_db:
    image: "postgis/postgis:\${TAG:-17-3.5}"
    ports: ["127.0.0.1:15432:5432"]
    volumes: [./seed.sql:/docker-entrypoint-initdb.d/seed.sql]
    environment:
      <<: *database
      POSTGRES_PASSWORD: \${PASSWORD:-test}
      RETRIES: 3
      LICENCE: $LICENCE
  second_db: {image: postgres}
  redis: {image: "redis:8", command: redis-server --save "" --requirepass 'a b'}
  search: {image: getmeili/meilisearch, ports: [{target: 7700, published: 80}]}
  adminer: {image: adminer, ports: ["8080:8080"]}
  mongo: {image: mongo, profiles: [legacy]}`,
  });

  test('gives the servers that are known or depended on, with their own ports', () => {
    expect(environment.services.map(({ name, image, port }) => [name, image, port])).toEqual([
      ['main-db', 'postgis/postgis:17-3.5', 5432],
      ['redis', 'redis:8', 6379],
      ['search', 'getmeili/meilisearch', 7700],
    ]);
    const [database, redis] = environment.services;
    expect(variables(database.env)).toEqual({ POSTGRES_USER: 'db', POSTGRES_PASSWORD: 'test', RETRIES: '3' });
    expect(redis.args).toEqual(['redis-server', '--save', '', '--requirepass', 'a b']);
    expect(variables(environment.env)).toEqual({ DATABASE_URL: 'postgres://db:db@127.0.0.1:5432/db' });
  });

  test.each(['worker', 'second_db', 'adminer', 'mongo', 'LICENCE', 'STRIPE_KEY', 'HOME', 'files that it mounts'])(
    'says that %s is left out',
    (what) => expect(notes).toContainEqual(expect.stringContaining(what)),
  );
});

describe('a compose file that deploys the program', () => {
  const { environment, notes } = from({
    'compose.yaml': `
services:
  frontend: {build: ./frontend}
  api: {build: {dockerfile: api.Dockerfile}, environment: {NODE_ENV: production, DB_HOST: shop-db}}
  db: {image: postgres, container_name: shop-db, env_file: .env}
  orders: {image: mysql, environment: {MYSQL_PASSWORD: test, MYSQL_ROOT_PASSWORD: $ROOT}}
  redis:
    image: redis
    command: redis-server /etc/redis/redis.conf
    volumes: [{type: bind, source: ./redis, target: /etc/redis}]`,
  });
  const [db, orders, redis] = environment.services;

  test('gives the variables of the service that is built from the root, as tests need them', () => {
    expect(variables(environment.env)).toEqual({ DB_HOST: '127.0.0.1' });
  });

  test('gives servers that start without their secrets and files', () => {
    expect(variables(db.env)).toEqual({ POSTGRES_HOST_AUTH_METHOD: 'trust' });
    expect(variables(orders.env)).toEqual({ MYSQL_PASSWORD: 'test', MYSQL_ALLOW_EMPTY_PASSWORD: 'yes' });
    expect(redis.args).toBeUndefined();
  });

  test.each(['NODE_ENV', 'without a password', 'it needs /etc/redis'])('has a note with "%s"', (words) =>
    expect(notes).toContainEqual(expect.stringContaining(words)),
  );
});

test.each([
  ['DB_HOST', 'db', '127.0.0.1'],
  ['DB_NAME', 'db', 'db'],
  ['URL', 'mysql://db:p@ss@db/db', 'mysql://db:p@ss@127.0.0.1/db'],
  ['URL', 'https://db.example.com', 'https://db.example.com'],
  ['DSN', 'host=db dbname=db', 'host=127.0.0.1 dbname=db'],
  ['BROKERS', 'db:9092,other:9092', '127.0.0.1:9092,other:9092'],
])('%s=%s becomes %s', (name, given, value) => {
  expect(withLocalHosts({ [name]: given }, ['db'])).toEqual([{ name, value }]);
});

test('a command is split as a shell would', () => {
  expect(wordsOf(String.raw`sh -c "echo \"a\" 'b'" c\ d --x='y z'`)).toEqual([
    'sh',
    '-c',
    `echo "a" 'b'`,
    'c d',
    '--x=y z',
  ]);
});

describe('a devcontainer.json', () => {
  const path = '.devcontainer/devcontainer.json';

  test('gives the image, adds its commands to those of the lockfile, and may have comments', () => {
    const text = `// For the editor
      { "image": "acme/dev:3", "containerEnv": { "TZ": "UTC", "TOKEN": "\${localEnv:TOKEN}" },
        "features": { "acme/features/go:1": {} }, /* and then */
        "onCreateCommand": "sudo apt-get install -y jq",
        "postCreateCommand": { "web": "cd web && npm ci", "seed": ["echo", "it's"] }, }`;
    expect(from({ ...npm(), [path]: text })).toMatchObject({
      sources: [path, 'package-lock.json'],
      setup: `([ "$EXPEDITION_CACHE_HIT" = true ] || npm ci) && (cd web && npm ci) && (echo 'it'\\''s')`,
      environment: { image: 'acme/dev:3', env: [{ name: 'TZ', value: 'UTC' }] },
      notes: ['acme/features/go:1', 'TOKEN', 'sudo apt-get'].map((words) => expect.stringContaining(words)),
    });
  });

  test.each([
    [npm(), 'npm install'],
    [npm(), 'npm install -g pnpm'],
    [npm(), 'corepack enable && yarn'],
    [{ 'requirements.txt': 'pytest' }, 'pip3 install --user -r requirements.txt'],
  ])('beside %j, does not replace or repeat the install with %s', (files, postCreateCommand) => {
    expect(from({ ...files, [path]: { image: 'acme/dev', postCreateCommand } }).setup).toBe(from(files).setup);
  });

  test('may be one of several in folders of their own', () => {
    const [api, web] = ['api', 'web'].map((name) => `.devcontainer/${name}/devcontainer.json`);
    expect(from({ [api]: { image: 'python:3' }, [web]: { image: 'node:24' } })).toMatchObject({
      environment: { image: 'python:3' },
      notes: [expect.stringContaining(`not ${web}`)],
    });
  });

  test('leads to its compose files, of which a later one adds to an earlier', () => {
    const { environment } = from({
      [path]: { dockerComposeFile: ['../compose.yaml', 'more.yaml'], service: 'app', remoteEnv: { DB_HOST: 'db' } },
      'compose.yaml': { services: { app: { image: 'python:3.13' }, db: { image: 'mysql', environment: { A: 1 } } } },
      '.devcontainer/more.yaml': { services: { db: { environment: { B: 2 } } } },
    });
    expect(environment).toMatchObject({ image: 'python:3.13', env: [{ name: 'DB_HOST', value: '127.0.0.1' }] });
    expect(variables(environment.services[0].env)).toMatchObject({ A: '1', B: '2' });
  });

  test.each([
    [{ image: 'node:24-alpine', postCreateCommand: 'yarn' }, 'no glibc'],
    [{ build: { dockerfile: 'Dockerfile' } }, 'push it to a registry'],
    [{ dockerComposeFile: 'gone.yaml' }, '.devcontainer/gone.yaml is not used: there is no such file'],
    ['{ "image": ', `${path} is not used`],
    [{ image: 3 }, 'image'],
  ])('%j leaves the lockfile to decide, and says why', (text, why) => {
    const { environment, setup, notes } = from({ ...npm(), [path]: text });
    expect([environment.image, setup, notes[0]]).toEqual([
      'node:lts',
      expect.stringContaining('npm ci'),
      expect.stringContaining(why),
    ]);
  });
});
