import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, expect, test, vi } from 'vitest';
import { PackageRegistry } from '../../../dev/gitea/package-registry.ts';
import { useGitea } from '../../../dev/gitea/use-gitea.ts';
import { pathWith } from '../../../dev/machine/package-managers.ts';
import { closedUrl, startRig } from '../../gateway/test-rig.ts';
import { createRig } from '../test-rig.ts';

// Nothing listens at the address in Gitea's links, so whatever is installed has come through the gateway.
const publicUrl = `${closedUrl}/gitea`;
const gitea = useGitea({ rootUrl: publicUrl });

beforeAll(async () => {
  vi.stubEnv('PATH', await pathWith('pip', 'uv', 'go'));
  return () => vi.unstubAllEnvs();
}, 600_000);

/** A repository, and steps whose registries are those of its company. */
async function setUp(filesFor = (_: PackageRegistry['paths']) => ({})) {
  const { repo: first } = await gitea.repository('write');
  const packages = new PackageRegistry(first.company);
  const files = { '.gitignore': 'node_modules\n.venv\n', ...filesFor(packages.paths) };
  const { repo, token: password } = await gitea.repository('write', { files, defaultBranch: 'trunk' });
  const token = await repo.company.createToken('reader', ['read:package']);
  const { url } = gitea.server();
  const git = { url: `${url}/${repo.fullName}.git`, username: 'robot', password };
  const gateway = await startRig({ git: { ...git, pushBranch: 'work', protectedBranches: [] } });
  const rig = createRig(undefined, `${gateway.url}/git`);
  let printed = '';
  return {
    packages,
    gateway,
    token,
    rig,
    printed: () => printed,
    pushed: (path: string) => repo.file(path, 'work'),
    registry: (type, fields = {}, { paths } = packages) => ({
      ...{ name: type, type, url: url + paths[type], publicUrl: publicUrl + paths[type] },
      ...{ credential: { token }, ...fields },
    }),
    /** The agent runs `script`. The gateway is in this process, so that must not block. */
    async step(registries, script: string, settings = {}) {
      gateway.configure({ registries });
      const meanwhile = async ({ cwd, env }) => {
        const quiet = {
          npm_config_update_notifier: 'false',
          npm_config_audit: 'false',
          PIP_DISABLE_PIP_VERSION_CHECK: '1',
        };
        printed = (await promisify(exec)(`set -e; ${script}`, { cwd, env: { ...env, ...quiet } })).stdout.trim();
      };
      const brief = { registries: registries.map(({ credential: _, ...registry }) => registry), ...settings };
      return (await rig.step([{ meanwhile }], brief)).report;
    },
  };
}

const succeeded = { outcome: 'Succeeded', warnings: [] };

test('npm installs a scope past a committed .npmrc, and the pushed lockfile installs in a fresh clone', async () => {
  const { packages, registry, step, pushed, printed, rig, gateway, token } = await setUp(({ npm }) => ({
    'package.json': '{"name":"shop"}\n',
    '.npmrc': `@acme:registry=${publicUrl}${npm}\n${publicUrl.slice(5)}${npm}:_authToken=\${NPM_TOKEN}\n`,
  }));
  await packages.publishNpm('@acme/prices');
  await packages.publishNpm('@tools/lint');
  const npm = registry('npm', { packages: ['@acme', '@tools'] });

  const script = `npm install @acme/prices >&2; git add -A; git commit -qm 'feat: prices'; npm install @tools/lint >&2
    git status --short; git diff; git show`;
  const report = await step([npm], script);
  expect(report).toMatchObject(succeeded);
  expect(printed()).toMatch(/^M package-lock.json\n M package.json\ndiff/);
  expect(printed()).not.toContain(gateway.url);
  const lock = JSON.parse(await pushed('package-lock.json'));
  expect(Object.values(lock.packages).flatMap(({ resolved }) => resolved ?? [])).toEqual([
    `${npm.publicUrl}%40acme%2Fprices/-/1.0.0/prices-1.0.0.tgz`,
    `${npm.publicUrl}%40tools%2Flint/-/1.0.0/lint-1.0.0.tgz`,
  ]);

  const command = `npm ci --no-audit --no-update-notifier --cache "$HOME/empty" && test -z "$(git status --short)" &&
    node -e 'assert.equal(require("@tools/lint"), "@tools/lint 1.0.0")'`;
  expect(await step([npm], '', { task: { type: 'command', command, commit: report.headSha } })).toMatchObject({
    ...succeeded,
    command: { exitCode: 0 },
  });
  expect(rig.sh('.', `grep -rlF ${token} . || true`)).toBe('');
  expect(gateway.log.join()).not.toContain(token);
});

test('pip and uv take a private name only from its own registry, and uv.lock gets the real addresses', async () => {
  const { packages, registry, step, pushed, printed, token } = await setUp(({ pypi }) => ({
    'requirements.txt': `--extra-index-url ${publicUrl.replace('//', `//\${LOGIN}@`)}${pypi}\nAcme_Tax\nleft-pad\n`,
    'pyproject.toml': `[project]\nname = "shop"\nversion = "1"\nrequires-python = ">=3.8"
[tool.uv.sources]\nacme-tax = { index = "acme" }
[[tool.uv.index]]\nname = "acme"\nurl = "${publicUrl}${pypi}"\nexplicit = true\n`,
  }));
  const everything = new PackageRegistry(await gitea.company('read'));
  await packages.publishPython('acme-tax');
  await everything.publishPython('acme-tax', '99.0.0');
  await everything.publishPython('left-pad');
  const own = registry('pypi', { packages: ['acme-*'], credential: { username: 'reader', token } });
  const mirror = registry('pypi', { name: 'mirror' }, everything);

  const script = `export LOGIN=nobody UV_PYTHON_DOWNLOADS=never
    pip install -q --target ~/pip -r requirements.txt; uv pip install -q --target ~/uv acme-tax left-pad
    uv add -q acme-tax left-pad
    for folder in ~/pip ~/uv .venv; do find $folder -name '*.dist-info' -exec basename {} .dist-info ';' | sort | xargs; done
    git add -A; git commit -qm 'feat: tax'; git clone -q . ../again; cd ../again; uv sync -q --locked --no-cache`;
  expect(await step([own, mirror], script)).toMatchObject(succeeded);
  expect(printed().split('\n')).toEqual(Array(3).fill('acme_tax-1.0.0 left_pad-1.0.0'));
  const addresses = (await pushed('uv.lock')).match(/http:[^"]+?\/pypi\/\w+/g);
  expect([...new Set(addresses)]).toEqual(
    [own, mirror].flatMap(({ publicUrl }) => [publicUrl, publicUrl.replace('simple', 'files')]),
  );
  expect(await pushed('pyproject.toml')).toContain(`url = "${own.publicUrl}"`);
});

test('go gets a private module without the checksum database', async () => {
  const { packages, registry, step, pushed } = await setUp(() => ({ 'go.mod': 'module shop\n\ngo 1.21\n' }));
  await packages.publishGo('example.test/acme/lib');
  const go = registry('go', { packages: ['example.test/acme'] });
  const nothing = { name: 'others', type: 'go', url: closedUrl };

  expect(await step([go, nothing], 'go get -modcacherw example.test/acme/lib/greet')).toMatchObject(succeeded);
  expect(await pushed('go.sum')).toMatch(/^example.test\/acme\/lib v1.0.0 h1:/);
});

test('a token that is refused is named by npm, and in a warning where pip hides it', async () => {
  const { registry, step } = await setUp();
  const credential = { token: '0'.repeat(40) };
  const registries = [registry('npm', { credential }), registry('pypi', { credential })];
  const setup = 'pip download -q --disable-pip-version-check acme-tax; npm view --no-update-notifier left-pad';
  const commit = (await step(registries, 'touch new')).headSha;
  const report = await step(registries, '', {
    task: { type: 'command', command: 'true', commit },
    commands: { setup },
  });

  const refusal = (name) => `The registry ${name} (${new URL(gitea.server().url).host}) answered 401. Check the token`;
  expect(report).toMatchObject({ cause: 'SetupFailed', message: expect.stringContaining(refusal('npm')) });
  expect(report.warnings).toEqual(['pypi', 'npm'].map((name) => expect.stringContaining(refusal(name))));
});

test('no way of committing keeps the address of the gateway, and a workspace follows a change of registries', async () => {
  const lockAt = (url, ...names) => names.map((name) => `resolved "${url}${name}.tgz"\n`).join('');
  const { registry, step, pushed, printed, gateway, rig } = await setUp(({ npm }) => ({
    'yarn.lock': lockAt(publicUrl + npm, 'a'),
    '.gitattributes': '*.lock -diff\n',
  }));
  const [npm, renamed] = [registry('npm'), registry('npm', { name: 'renamed' })];
  expect(await step([], 'touch first')).toMatchObject(succeeded);

  const add = (name) => `echo "resolved \\"\${npm_config_registry}${name}.tgz\\"" >>`;
  const around = `git status --short; cat yarn.lock; ${add('b')} yarn.lock; ${add('c')} other.lock
    git add other.lock; GIT_CONFIG_COUNT=0 git commit -qam 'feat: b'`;
  expect(await step([npm], around)).toMatchObject({
    outcome: 'Succeeded',
    warnings: ["One more commit took the gateway's address out of other.lock, yarn.lock."],
  });
  expect(printed()).toBe(lockAt(`${gateway.url}/registries/npm/`, 'a').trim());
  expect(await pushed('other.lock')).toBe(lockAt(npm.publicUrl, 'c'));

  const unfinished = `git status --short >&2; test -z "$(git status --short)"; ${add('d')} yarn.lock; exit 1`;
  expect(await step([renamed], unfinished)).toMatchObject({ outcome: 'Failed', unpushedWork: true });
  expect(await step([npm], '', { task: { type: 'salvage' } })).toMatchObject(succeeded);
  expect(await pushed('yarn.lock')).toBe(lockAt(npm.publicUrl, 'a', 'b', 'd'));

  expect(await step([], 'git status --short; cat yarn.lock; touch last')).toMatchObject(succeeded);
  expect(printed()).toBe(lockAt(npm.publicUrl, 'a', 'b', 'd').trim());
  expect(rig.workspace('git status --short')).toBe('');
});
