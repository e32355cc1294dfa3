import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { ensureGitLfs } from '../../../../dev/cluster/git-lfs.ts';
import { useGitea } from '../../../../dev/gitea/use-gitea.ts';
import { aRepo, aStep } from '../../../../dev/simulation/fixtures.ts';
import { forges, forgeTarget } from '../../../../operator/integrations/registry.ts';
import { createHttp } from '../../../../operator/lib/http/http.ts';
import { submodules } from '../../../../operator/steps/environment/dependencies.ts';
import { closedUrl, startRig } from '../../../gateway/test-rig.ts';
import { agentWith, changeTask, conversation, couldNot, createRig, done, updateTask } from '../../test-rig.ts';

const gitea = useGitea();

beforeAll(ensureGitLfs, 300_000);

/** Unlike the rig's own `run`, it lets the gateway in this process answer meanwhile. */
const shell = async (script, { cwd, env }) =>
  (await promisify(execFile)('sh', ['-ec', script], { cwd, env })).stdout.trim();
const runs = (script, answer = done) => ({ meanwhile: (request) => shell(script, request), answer });

const reviewOf = (commit) => ({ task: { type: 'review', agent: agentWith('review'), commit } });
const approves = { summary: 'Fine.', findings: [] };

/** A private repository of a real Gitea behind the real gateway, as the operator would set them up. */
async function start() {
  const { repo, token } = await gitea.repository('write');
  const url = `${gitea.server().url}/${repo.fullName}`;
  const { forge } = await forges.gitea.connect(
    forgeTarget(aRepo({ url, forge: 'gitea' }).spec, { token }),
    createHttp({ writeIntervalMs: 0 }),
  );
  const connection = { forge, ...(await forge.repository()) };
  const login = await forge.gitCredential('write');
  const git = { ...login, pushBranch: 'work', protectedBranches: ['main'] };
  const gateway = await startRig({ git });
  const rig = createRig(undefined, `${gateway.url}/git`);
  mkdirSync(join(rig.root, 'clones'));
  // A URL that is not rewritten must fail here, and not call some SSH server.
  rig.sh('.', 'git config --global core.sshCommand false');

  /** A person's script in a clone of `name`. `link PATH URL COMMIT` adds or moves a submodule. Returns the commit. */
  const push = (name, script, branch = 'main') =>
    rig.sh(
      'clones',
      `link() { git config -f .gitmodules "submodule.$1.path" "$1"; git config -f .gitmodules "submodule.$1.url" "$2"
         mkdir -p "$1"; git update-index --add --cacheinfo "160000,$3,$1"; }
       rm -rf it; git clone -q -b ${branch} ${gitea.server().url.replace('//', `//robot:${token}@`)}/${name}.git it; cd it
       { ${script}; } >&2; git add -A; git commit -qm theirs; git push -q; git rev-parse HEAD`,
    );
  async function library(script = 'echo 1 > version') {
    const { repo } = await gitea.repository('write');
    const { fullName } = repo;
    return { repo, name: fullName, url: `../${fullName.split('/')[1]}.git`, commit: push(fullName, script) };
  }
  let brief = {};
  async function allow(patterns, siblings = []) {
    const watched = aRepo({ url, forge: 'gitea', environment: { submodules: patterns } });
    const provision = await submodules({ repo: watched, connection, step: aStep() });
    const access = siblings.map(([name, of]) => ({ ...login, name, url: `${gitea.server().url}/${of}.git` }));
    gateway.configure({ ...provision.gateway, siblings: access });
    brief = {
      ...provision.brief,
      baseBranch: 'main',
      siblings: access.length > 0 ? access.map(({ name }) => name) : undefined,
    };
  }
  await allow([`${repo.company.name}/*`]);
  const step = (turns, settings, signal) => rig.step(turns, { ...brief, ...settings }, signal);
  async function succeeds(turns, settings) {
    const result = await step(turns, settings);
    expect(result.report, result.report.message).toMatchObject({ outcome: 'Succeeded' });
    return result;
  }
  const read = (path) => readFileSync(join(rig.root, 'workspace', path), 'utf8').trim();
  return { ...rig, step, succeeds, repo, own: repo.fullName, connection, gateway, push, library, allow, read };
}

test('every form of URL is fetched, nested ones too, and for the rest the step goes on and says why', async () => {
  const { succeeds, own, connection, push, library, allow, read, workspace } = await start();
  const [inner, secret] = [await library('echo inner > version'), await library()];
  const lib = await library(`echo 1 > version; link inner ${inner.url} ${inner.commit}`);
  const [web, ssh] = connection.cloneUrls.map((url) => url.replace(own, lib.name));
  const forms = {
    relative: lib.url,
    'two up': `../../${lib.name}`,
    web,
    bare: `${web.replace(/\.git$/, '')}/`.replace(lib.name, lib.name.toUpperCase()),
    ssh,
    scp: `git@${new URL(web).hostname}:${lib.name}`,
  };
  push(
    own,
    `${Object.entries(forms)
      .map(([path, url]) => `link 'vendor/${path}' ${url} ${lib.commit}`)
      .join('; ')}
     link secret ${secret.url} ${secret.commit}; link foreign https://user:word@127.0.0.1:1/a/b.git ${lib.commit}
     link lost ${inner.url} ${'1'.repeat(40)}; link local /etc ${lib.commit}
     link off ${lib.url} ${lib.commit}; git config -f .gitmodules submodule.off.update none`,
  );
  await allow([lib.name, `${inner.name}.git`]);

  // What many a repository's own script does, and a clone from the URL that people know.
  const setup = `git submodule sync --recursive; git submodule deinit -f vendor/scp; rm -rf .git/modules/vendor/scp
    git submodule update --init --recursive vendor && git submodule foreach --recursive git fetch`;
  const { report, requests } = await succeeds(
    [
      runs(`echo two > a
        ! git ls-remote "$(git config remote.origin.url)/../../${secret.name}.git" 2> ../../refused
        ! git -C vendor/web push origin HEAD:refs/heads/mine 2>> ../../refused`),
    ],
    { commands: { setup, verify: 'test -f vendor/web/inner/version' } },
  );
  for (const path of Object.keys(forms)) expect(read(`repo/vendor/${path}/inner/version`), path).toBe('inner');
  expect(report.warnings.toSorted()).toEqual([
    `The submodule "foreign" is empty. It is on another host, 127.0.0.1:1. Only submodules on this repository's forge are fetched.`,
    'The submodule "local" is empty. Its URL in .gitmodules is not that of a repository on a forge.',
    expect.stringContaining(`The submodule "lost" is empty. Its commit could not be fetched from ${inner.name}: `),
    `The submodule "secret" is empty. Add this line under the WatchedRepo's spec.environment.submodules: - ${secret.name}`,
  ]);
  expect(requests[0].prompt).toContain('their folders are empty: "foreign", "local", "lost", "off", "secret".');
  expect(read('../refused')).toContain(`spec.environment.submodules does not allow ${secret.name}`);
  expect(read('../refused')).toContain('can only be fetched');
  expect(workspace('git diff --name-only origin/main HEAD; git status --porcelain')).toBe('a');
});

test('a base that moves, adds, renames and removes submodules is followed on a kept workspace and by a judge', async () => {
  const { succeeds, own, push, library, read, workspace, sh } = await start();
  const lib = await library();
  push(
    own,
    ['moved', 'removed', 'inlined', 'renamed'].map((path) => `link ${path} ${lib.url} ${lib.commit}`).join('; '),
  );
  await succeeds([{ run: 'echo two > a' }]);

  const second = push(lib.name, 'echo 2 > version');
  push(
    own,
    `link moved ${lib.url} ${second}; link added ${lib.url} ${second}; git add .gitmodules
     git rm -qf removed inlined; git mv renamed elsewhere; mkdir inlined; echo own > inlined/version
     git config -f .gitmodules submodule.moved.ignore all`,
  );
  const { report } = await succeeds([], { task: updateTask });
  const versions = (folder) =>
    sh(`workspace/${folder}`, 'grep . */version; ls -d */; git status --porcelain').split('\n');
  const expected = ['added/version:2', 'elsewhere/version:1', 'inlined/version:own', 'moved/version:2'];
  expect(versions('repo')).toEqual([...expected, 'added/', 'elsewhere/', 'inlined/', 'moved/']);
  expect(report.warnings).toEqual([]);

  // A person moves it on the branch, and .gitmodules tells git to hide that.
  const head = push(own, `link moved ${lib.url} ${lib.commit}`, 'work');
  await succeeds([{ answer: approves }], reviewOf(head));
  expect(read('checkout/moved/version')).toBe('1');
  expect(sh('workspace/checkout', 'git diff --name-only origin/main...HEAD')).toBe('a\nmoved');

  workspace('rm -rf .git/modules/added');
  const fix = await succeeds([{ run: 'grep -x 1 moved/version; grep -x 2 added/version; echo three > a' }], {
    task: changeTask('fix-ci'),
  });
  expect(fix.report.warnings).toEqual([expect.stringContaining('"added" held files but no repository')]);
  expect(workspace('git diff --name-only HEAD~; git status --porcelain')).toBe('a');
});

test('the agent moves and adds submodules, and chooses when the base has moved one another way', async () => {
  const { succeeds, own, connection, push, library, read, workspace } = await start();
  const lib = await library();
  push(own, ['forward', 'apart'].map((path) => `link ${path} ${lib.url} ${lib.commit}`).join('; '));
  const second = push(lib.name, 'echo 2 > version');
  const url = connection.cloneUrls[1].replace(own, lib.name);
  await succeeds([
    runs(`for it in forward apart; do git -C $it checkout -q ${second}; done; git submodule add -q ${url} new`),
  ]);
  expect(workspace('git show origin/work:.gitmodules')).toContain(`url = ${url}`);
  expect(workspace('git rev-parse origin/work:forward origin/work:new')).toBe(`${second}\n${second}`);

  const third = push(lib.name, 'echo 3 > version');
  const side = push(lib.name, `git checkout -qb side ${lib.commit}; git push -qu origin side; echo side > version`);
  push(own, `link forward ${lib.url} ${third}; link apart ${lib.url} ${side}`);
  const { requests } = await succeeds([runs(`git -C apart checkout -q ${side}; git add apart`)], { task: updateTask });
  expect(requests[0].prompt).toContain('with conflicts in:\n- apart\n\n');
  expect([read('repo/forward/version'), read('repo/apart/version')]).toEqual(['3', 'side']);
  expect(workspace('git rev-parse origin/work:forward origin/work:apart')).toBe(`${third}\n${side}`);
});

test("the agent's edits in a submodule or a sibling are kept aside and told, and verify does not pass by them", async () => {
  const { succeeds, step, own, push, library, allow, read } = await start();
  const [lib, protos] = [await library(), await library('echo first > api.proto')];
  push(own, `link lib ${lib.url} ${lib.commit}; link foreign https://127.0.0.1:1/a/b.git ${lib.commit}`);
  await allow([lib.name], [['protos', protos.name]]);
  const commands = {
    setup: 'echo built > lib/output',
    verify: 'grep -x 1 lib/version && test -f lib/output && grep -x first ../protos/api.proto',
  };
  const edits = `echo two > a; echo mine > lib/version; echo mine > foreign/file
    cd ../protos; echo mine > api.proto; git commit -qam mine`;
  const { report, requests } = await succeeds([{ run: edits }, {}], { commands });
  const names = '"foreign/file", "lib/version", "../protos/api.proto"';
  expect(requests[0].prompt).toContain('without history or submodules: ../protos.');
  expect(requests[1].prompt).toContain(`your changes to these were undone: ${names}.`);
  expect(report.warnings).toContainEqual(expect.stringMatching(`cannot be pushed, and were moved to .*: ${names}$`));
  for (const path of ['lib/version', 'protos/api.proto']) expect(read(`displaced/step-1/${path}`)).toBe('mine');

  const stop = new AbortController();
  const killed = {
    run: 'echo later > lib/version',
    meanwhile: () => {
      stop.abort();
      throw new Error('Killed.');
    },
  };
  await step([killed], {}, stop.signal);
  push(protos.name, 'echo second > api.proto');
  const next = await step([{ run: 'grep -x second ../protos/api.proto', answer: couldNot }]);
  expect(next.report.cause).toBe('AgentGaveUp');
  expect(next.report.warnings).toContainEqual(expect.stringMatching(/were moved to .*step-3: "lib\/version"$/));

  await allow([lib.name], [['protos', `${protos.name}-gone`]]);
  expect((await step([], reviewOf(report.headSha))).report).toMatchObject({
    cause: 'CloneFailed',
    message: expect.stringContaining('Could not fetch protos, one of environment.repositories: The forge answered 404'),
  });
});

test("a link to a commit that exists nowhere, or the gateway's address, is never pushed", async () => {
  const { succeeds, step, repo, own, push, library, workspace } = await start();
  const lib = await library();
  push(own, `link lib ${lib.url} ${lib.commit}`);
  const commitInside =
    'cd lib; echo $$ > version; git commit -qam mine; git tag -f v2; cd ..; git add -A; git commit -qm bump';
  const { report, requests } = await succeeds([
    runs(`echo two > a; ${commitInside}; ! git push -q origin HEAD:work`),
    // A later commit does not take it out of the history.
    runs(`git -C lib checkout -q ${lib.commit}; git commit -qam back`),
    runs(`git reset -q origin/main; git config -f .gitmodules submodule.lib.url "$(git -C lib remote get-url origin)"`),
    runs('git checkout -q origin/main .gitmodules; git commit -q --amend --no-edit'),
  ]);
  for (const { prompt } of requests.slice(1, 3)) expect(prompt).toContain(`which ${lib.name} does not have`);
  expect(requests[3].prompt).toContain('.gitmodules has an address that exists only in this pod');
  expect(report.warnings[0]).toMatch(/points "lib" at \w+, which .* does not have\. That was not pushed\.$/);
  expect(workspace('git log --format= --name-only origin/main..origin/work')).toBe('a');

  const stubborn = await step([runs(`echo three > a; ${commitInside}`), {}, {}, {}], { task: changeTask('fix-ci') });
  expect(stubborn.report).toMatchObject({ cause: 'PushRefused', unpushedWork: true });
  await succeeds([], { task: { type: 'salvage' } });
  expect(await repo.file('a', 'work')).toBe('three\n');
  expect(workspace('git log --format= --name-only origin/main..origin/work')).toBe('a\na');
});

test('a move that is left out, or is not for an architect to make, is put back before anything is checked or pushed', async () => {
  const { succeeds, own, push, library, workspace } = await start();
  const lib = await library();
  push(own, `link lib ${lib.url} ${lib.commit}`);
  const move = `git -C lib checkout -q ${push(lib.name, 'echo 2 > version')}`;
  const said = { summary: 'Answered.', turn: { answer: 'Use a queue.' }, change: done.change };
  await succeeds([{ run: `${move}; mkdir specs; echo plan > specs/a.md`, answer: said }], {
    task: { type: 'converse', agent: agentWith('architect'), conversation, onlyUnder: 'specs' },
  });
  const { report } = await succeeds(
    [{ run: `${move}; echo two > a`, answer: { ...done, uncommitted: { commit: ['a'], leave: ['lib'] } } }],
    { commands: { verify: 'grep -x 1 lib/version' } },
  );
  expect(report.warnings).toContainEqual(expect.stringContaining('"lib" was put back'));
  expect(workspace('git diff --name-only origin/main origin/work; git status --porcelain')).toBe('a\nspecs/a.md');
});

test("a submodule's and a sibling's LFS files come from their own repository, whatever its .lfsconfig says", async () => {
  const { succeeds, own, push, library, allow, read } = await start();
  const lib = await library(
    `echo '*.bin filter=lfs -text' > .gitattributes; git config -f .lfsconfig lfs.url ${closedUrl}`,
  );
  // Gitea itself moves the file to LFS.
  const commit = await lib.repo.commit('main', { 'logo.bin': 'the logo' });
  push(own, `link lib ${lib.url} ${commit}`);
  await allow([lib.name], [['art', lib.name]]);
  const { report } = await succeeds([{ run: 'echo two > a; git -C lib show HEAD:logo.bin | grep "^oid sha256:"' }]);
  expect([read('repo/lib/logo.bin'), read('art/logo.bin'), report.warnings]).toEqual(['the logo', 'the logo', []]);
});

test('a judge gets no commit of the repository itself but those that the base branch links to', async () => {
  const { succeeds, own, push, read } = await start();
  const self = `../${own.split('/')[1]}.git`;
  const pages = push(own, 'echo known > page');
  push(own, `link docs ${self} ${pages}; git push -q origin HEAD:refs/heads/work`);
  const hidden = push(own, 'echo hidden > page', 'work');
  const commit = push(own, `echo known > page; link docs ${self} ${pages}; link extra ${self} ${hidden}`, 'work');
  const { report, requests } = await succeeds([runs('test ! -e extra/page', approves)], reviewOf(commit));
  expect(read('checkout/docs/page')).toBe('known');
  expect(requests[0].prompt).toContain('commits of this same repository: "extra".');
  expect(report.warnings).toEqual([expect.stringContaining('"extra" is empty. The change links it')]);
});
