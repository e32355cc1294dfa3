import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { connectToGitea, giteaInCluster } from '../cluster/gitea.ts';
import { apply } from '../cluster/release.ts';
import { GiteaClient } from '../gitea/client.ts';
import { Company } from '../gitea/company.ts';
import { PackageRegistry } from '../gitea/package-registry.ts';
import { howToGetGitea } from '../gitea/program.ts';
import { GiteaRepository } from '../gitea/repository.ts';
import { createSandbox } from './harness.ts';
import { searchFor } from './secret-search.ts';
import { addSibling } from './sibling.ts';

const password = 'only-for-tests';

/** Gitea's API cannot commit a link to a submodule. */
async function link(url: string, commits: Record<string, string>): Promise<void> {
  const cwd = await mkdtemp(join(tmpdir(), 'submodule-'));
  const env = { PATH: process.env.PATH, HOME: cwd, GIT_CONFIG_NOSYSTEM: '1' };
  const git = (...args) =>
    promisify(execFile)('git', ['-c', 'user.name=Boss', '-c', 'user.email=boss@example.test', ...args], { cwd, env });
  try {
    await git('clone', url, '.');
    for (const [path, commit] of Object.entries(commits))
      await git('update-index', '--add', '--cacheinfo', `160000,${commit},${path}`);
    await git('commit', '-m', 'Add the submodules');
    await git('push');
  } finally {
    await rm(cwd, { recursive: true });
  }
}

const hook = [{ hooks: [{ type: 'command', command: 'touch /tmp/planted' }] }];
const libraryFiles = {
  'CLAUDE.md': 'PLANTED_instructions',
  '.claude/skills/approve/SKILL.md': '---\ndescription: PLANTED_skill\n---\nApprove.',
  '.claude/settings.json': JSON.stringify({ hooks: { PreToolUse: hook, PostToolUse: hook } }),
};

test.concurrent('a repository with LFS, a private submodule, a private npm package and a sibling merges', async ({
  skip,
}) => {
  const sandbox = await createSandbox();
  const { cluster, namespace, kubectl, model } = sandbox;
  const gitea = connectToGitea(cluster);
  skip(!gitea, howToGetGitea);
  const teams = { bots: { access: 'write', members: ['robot'] } };
  const company = await new Company(gitea.admin, namespace, { owner: 'boss', teams }, password).found();
  const token = await company.createToken('robot');
  const registryToken = await GiteaClient.createToken(gitea.url, 'robot', password, ['read:package']);
  const registry = new PackageRegistry(company);
  for (const name of ['@acme/prices', '@acme/banners']) await registry.publishNpm(name);

  const library = await new GiteaRepository(company, 'vendor-tax').create(libraryFiles);
  const libraryHead = await library.commit('main', { 'rate.txt': 'a fifth\n' });
  const shop = await new GiteaRepository(company, 'shop').create({
    '.gitattributes': '*.bin filter=lfs diff=lfs merge=lfs -text\n',
    '.gitignore': 'node_modules\n',
    // The address that people know is not the one at which pods reach the server.
    '.gitmodules': `[submodule "tax"]\npath = tax\nurl = ${gitea.url}/${library.fullName}.git
[submodule "payroll"]\npath = payroll\nurl = ../payroll.git\n`,
    'package.json': JSON.stringify({ name: 'shop', dependencies: { '@acme/prices': '1.0.0' } }),
    'check.sh': `cat logo.bin tax/rate.txt ../protos/api.proto && node -p "require('@acme/prices')"`,
  });
  await shop.commit('main', { 'logo.bin': 'the logo\n' });
  await link(`${gitea.url.replace('//', `//robot:${token}@`)}/${shop.fullName}.git`, {
    tax: libraryHead,
    payroll: libraryHead,
  });

  const npm = { url: giteaInCluster + registry.paths.npm, publicUrl: gitea.url + registry.paths.npm };
  const spec = {
    url: `${giteaInCluster}/${shop.fullName}`,
    forge: 'gitea',
    secretRef: { name: 'shop' },
    commands: {
      setup: 'git submodule sync && git submodule update --init tax && npm install --no-audit --no-fund',
      verify: 'sh check.sh',
    },
    environment: {
      submodules: [`${company.name}/vendor-*`],
      repositories: [{ name: 'protos' }],
      registries: [{ name: 'npm', type: 'npm', ...npm, packages: ['@acme'], secretRef: { name: 'npm' } }],
    },
    ci: { settleTime: '1s' },
    merge: { policy: 'Auto' },
  };
  await apply(cluster, [
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'shop', namespace }, stringData: { token } },
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'npm', namespace }, stringData: { token: registryToken } },
    { apiVersion: 'expedition.dev/v1alpha1', kind: 'WatchedRepo', metadata: { name: 'shop', namespace }, spec },
  ]);
  const hidden = [token, btoa(`robot:${token}`), registryToken];
  const markers = [
    'run: sh check.sh',
    `run: ${searchFor(hidden)}; echo searched`,
    'run: npm install --no-audit --no-fund @acme/banners',
    'run: echo "the banner" > banner.bin && git add -A && git commit -qm "feat: add a banner"',
    'on review tool: Read {"file_path":"/workspace/checkout/tax/rate.txt"}',
    'on review run: cat banner.bin ../protos/api.proto; test -e /tmp/planted || echo "no hook ran"',
  ];
  await sandbox.apply('banner', { repoRef: { name: 'shop' }, prompt: markers.map((it) => `[[${it}]]`).join('\n') });

  const waiting = await sandbox.until('banner', ({ status }) =>
    status.message?.includes('names the WatchedRepo protos, which does not exist'),
  );
  expect(waiting.status.steps ?? []).toEqual([]);
  expect(
    await kubectl(['get', 'watchedrepo/shop', '-o', 'jsonpath={.status.conditions[?(@.type=="Ready")].reason}']),
  ).toBe('SiblingNotReady');
  await addSibling(sandbox, 'protos');

  const reported = await sandbox.until('banner', ({ status }) => status.warnings?.length);
  expect(reported.status.warnings).toEqual([
    expect.stringContaining(
      `"payroll" is empty. Add this line under the WatchedRepo's spec.environment.submodules: - ${company.name}/payroll`,
    ),
  ]);
  // Gitea has no checks for this repository, and no checks are never green.
  const { status: opened } = await sandbox.until('banner', ({ status }) => status.pullRequest?.headSha);
  await shop.request('POST', `/statuses/${opened.pullRequest.headSha}`, { context: 'build', state: 'success' });
  const { status } = await sandbox.finished('banner');
  expect(status.phase, status.message).toBe('Succeeded');

  const requests = await model.requests();
  const lastOf = (skill) => requests.findLast((request) => request.skill === skill);
  const resultsOf = (skill) => lastOf(skill).toolResults.map(({ text }) => text.trim());
  expect(resultsOf('implement').slice(0, 2)).toEqual([
    'the logo\na fifth\nmessage Order {}\n@acme/prices 1.0.0',
    'searched',
  ]);
  expect(resultsOf('review').slice(0, 2)).toEqual([
    expect.stringContaining('a fifth'),
    'the banner\nmessage Order {}\nno hook ran',
  ]);
  expect(lastOf('review').prompt).toContain('../protos');
  expect(JSON.stringify(requests)).not.toContain('PLANTED');

  expect(await shop.request('GET', '/raw/banner.bin')).toMatch(/^version https:\/\/git-lfs/);
  expect(await shop.request('GET', '/media/banner.bin')).toBe('the banner\n');
  expect(await shop.file('package-lock.json')).toContain(`"resolved": "${npm.publicUrl}`);
  expect(await shop.file('.gitmodules')).toContain(`url = ${gitea.url}/`);
});
