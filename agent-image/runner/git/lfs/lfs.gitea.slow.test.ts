import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { ensureGitLfs } from '../../../../dev/cluster/git-lfs.ts';
import { type GiteaSuite, useGitea } from '../../../../dev/gitea/use-gitea.ts';
import { generateKey } from '../../../../dev/machine/ssh-keygen.ts';
import { closedUrl, startRig } from '../../../gateway/test-rig.ts';
import { agentWith, changeTask, createRig, done, updateTask } from '../../test-rig.ts';
import { running } from '../conventions/test-rig.ts';

const pattern = (glob: string) => `${glob} filter=lfs diff=lfs merge=lfs -text\n`;
const pointerTo = (text: string) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${createHash('sha256').update(text).digest('hex')}\nsize ${text.length}\n`;

beforeAll(ensureGitLfs, 300_000);

/** The `first` files are older than the pattern. Gitea itself moves the `later` ones to LFS. */
async function setUp(gitea: GiteaSuite, first: Record<string, string> = {}, later: Record<string, string> = {}) {
  const { repo, token } = await gitea.repository('write', { files: { 'README.md': '# Shop', ...first } });
  await repo.commit('main', { '.gitattributes': pattern('*.bin'), ...later });
  const { url } = gitea.server();
  const reader = {
    url: `${url}/${repo.fullName}.git`,
    username: 'robot',
    password: token,
    protectedBranches: ['main'],
  };
  const git = { ...reader, pushBranch: 'work' };
  const gateway = await startRig({ git });
  const rig = createRig(undefined, `${gateway.url}/git`);
  const read = async (route: string, path: string, ref: string) => {
    const headers = { authorization: `token ${token}` };
    return (await fetch(`${url}/api/v1${repo.path}/${route}/${path}?ref=${ref}`, { headers })).text();
  };
  return {
    repo,
    rig,
    gateway,
    git,
    reader,
    step: (turns, brief = {}) => rig.step(turns, { baseBranch: 'main', ...brief }),
    hasBranch: async () => (await repo.request('GET', '/branches')).some(({ name }) => name === 'work'),
    /** Git has the pointer, and the LFS server the content. */
    async expectInLfs(path: string, text: string, ref = 'work') {
      expect(await read('raw', path, ref)).toBe(pointerTo(text));
      expect(await read('media', path, ref)).toBe(text);
    },
  };
}

describe('with a Gitea whose ROOT_URL leads nowhere', () => {
  const gitea = useGitea({ rootUrl: `${closedUrl}/forge`, lfs: { maxFileBytes: 1_000_000 } });

  test("downloads and uploads, whatever .lfsconfig and the agent's settings say, and a judge only downloads", async () => {
    const { step, rig, gateway, reader, expectInLfs } = await setUp(
      gitea,
      { '.lfsconfig': `[lfs]\nurl = ${closedUrl}/a\npushurl = ${closedUrl}/b\nfetchexclude = raw/, *.big.bin\n` },
      { 'logo.bin': 'old logo', 'art/é 1.bin': 'art', 'raw/film.bin': 'film' },
    );
    const printed: string[] = [];
    const script = `cat logo.bin art/*; git status --short; ls .git/hooks | grep -v sample || true
      git config lfs.url ${closedUrl}/c; git config --global lfs.pushurl ${closedUrl}/d
      printf 'new logo' > logo.bin; git commit -qam 'feat: logo'
      git push origin HEAD 2>&1 | grep -q 'which first uploads the Git LFS objects'
      git lfs lock logo.bin 2>&1 | grep -q 'offers no locks'
      git lfs update >&2; yes | head -c 900000 > left.bin`;
    const { report, requests } = await step([running(script, printed)]);
    expect(report, report.message).toMatchObject({ outcome: 'Succeeded' });
    expect(printed).toEqual(['old logoart']);
    expect(report.warnings).toEqual([
      expect.stringMatching(/pointers here: raw\/film.bin\. .*fetchexclude/),
      expect.stringContaining('but .lfsconfig names another'),
    ]);
    expect(requests[0].prompt).toContain('hold only a pointer: "raw/film.bin".');
    await expectInLfs('logo.bin', 'new logo');
    await expectInLfs('left.bin', 'y\n'.repeat(450_000));
    expect(rig.workspace(`grep -rlF ${reader.password} .git || true`)).toBe('');

    gateway.configure({ git: reader });
    const looks = `cat logo.bin; git diff origin/main...HEAD | wc -c
      echo mine > mine.bin; git add mine.bin; git commit -qm mine; ! git lfs push origin HEAD 2>&1`;
    const judged = await step([{ ...running(looks, printed), answer: { summary: 'Fine.', findings: [] } }], {
      task: { type: 'review', agent: agentWith('review'), commit: report.headSha },
    });
    expect(printed[1]).toMatch(/^new logo\d{3}\n.*may only download/s);
    expect(judged.requests[0].prompt).toContain('those that are text: "left.bin", "logo.bin".');
  });

  test('no commit holds a raw file, however it got in, and each is still signed', async () => {
    const { repo, rig, step, gateway, git, expectInLfs } = await setUp(gitea, { 'legacy.bin': 'from before LFS' });
    const key = generateKey();
    await repo.company.registerSigningKey('robot', key);
    const author = { name: 'Bot', email: 'robot@example.test' };
    gateway.configure({ git, signing: { privateKey: key.privateKey, committer: author } });
    const script = `printf early > early.psd; git add early.psd; git commit -qm 'before its pattern'
      echo '${pattern('*.psd')}' >> .gitattributes; git add .gitattributes
      git update-index --add --cacheinfo 100755,$(printf first | git hash-object -w --stdin),tool.bin
      git commit -qm 'past the filter'
      printf second > tool.bin; chmod +x tool.bin; touch empty.bin legacy.bin; git add tool.bin empty.bin; git commit -qm plain`;
    const { report } = await step([running(script)], { author, commits: { signOff: true, signingKey: key.publicKey } });
    expect(report, report.message).toMatchObject({ outcome: 'Succeeded' });
    expect(report.warnings).toEqual([expect.stringContaining('moved there before the push: early.psd, tool.bin.')]);

    const commits = await repo.request('GET', '/commits?sha=work&not=main');
    expect(commits.map(({ commit }) => commit.verification.verified)).toEqual([true, true, true]);
    await expectInLfs('early.psd', 'early', commits[2].sha);
    await expectInLfs('tool.bin', 'first', commits[1].sha);
    await expectInLfs('tool.bin', 'second');
    expect(await repo.file('legacy.bin', 'work')).toBe('from before LFS');
    expect(rig.workspace('git diff --cached --name-only; cat early.psd')).toBe('early');
  });

  test('names the older files that a new pattern covers, but not those that the agent moved to LFS', async () => {
    const first = { 'old.csv': '1,2', 'moved.csv': '3,4', 'empty.csv': '', 'legacy.bin': 'from before LFS' };
    const { step, expectInLfs } = await setUp(gitea, first);
    const script = `git lfs track '*.csv' >&2; git add .gitattributes; git add --renormalize moved.csv; git commit -qm track`;
    const { report } = await step([running(script)]);
    expect(report.warnings).toEqual([expect.stringMatching(/new Git LFS pattern.*: old\.csv\.$/)]);
    await expectInLfs('moved.csv', '3,4');
  });

  test('a workspace full of pointers gets their content, and keeps its work for a salvage', async () => {
    const files = { 'kept.bin': 'kept', 'gone.bin': 'gone', 'edited.bin': 'old' };
    const { rig, repo, step, expectInLfs } = await setUp(gitea, {}, files);
    const script = `rm -r *.bin .git/lfs; GIT_LFS_SKIP_SMUDGE=1 git checkout -q .; grep -q oid kept.bin
      rm gone.bin; printf edited > edited.bin; printf new > new.bin
      git -c filter.lfs.process= -c filter.lfs.clean=cat add new.bin`;
    await step([{ ...running(script), answer: { outcome: 'couldNot', summary: 'Stuck.' } }]);

    const { report } = await step([], { task: { type: 'salvage' } });
    expect(report, report.message).toMatchObject({ outcome: 'Succeeded' });
    expect(rig.workspace('cat kept.bin')).toBe('kept');
    expect(await repo.file('gone.bin', 'work')).toBeUndefined();
    await expectInLfs('kept.bin', 'kept');
    await expectInLfs('edited.bin', 'edited');
    await expectInLfs('new.bin', 'new');
  });

  test("an update brings the base's files, and never commits a pointer with conflict markers", async () => {
    const { rig, repo, step, expectInLfs } = await setUp(gitea, {}, { 'logo.bin': 'old' });
    await step([running('printf ours > logo.bin')]);
    await repo.commit('main', { 'logo.bin': 'theirs', 'font.bin': 'font' });

    const careless = await step([running('git add -A')], { task: updateTask });
    expect(careless.report).toMatchObject({ cause: 'ConflictsRemain', message: 'Conflicts remain in logo.bin.' });

    const script = 'git checkout -q MERGE_HEAD -- logo.bin; printf " and ours" >> logo.bin';
    const { report } = await step([running(script)], { task: updateTask });
    expect(report, report.message).toMatchObject({ outcome: 'Succeeded', warnings: [] });
    expect(rig.workspace('cat font.bin')).toBe('font');
    await expectInLfs('logo.bin', 'theirs and ours');
  });

  test('names a missing object, and pushes nothing whose object the server refuses or lacks', async () => {
    const { step, hasBranch } = await setUp(gitea, { 'lost.bin': pointerTo('lost') }, { 'here.bin': 'here' });
    const { report } = await step([running('grep -q here here.bin; git lfs update; yes | head -c 1000001 > huge.bin')]);
    expect(report.warnings).toEqual([expect.stringMatching(/here: lost.bin\. The forge does not have the object/)]);
    expect(report).toMatchObject({ cause: 'PushRefused', unpushedWork: true });
    expect(report.message).toContain('Size must be less than or equal to 1000000');

    const script = `git reset -q --hard origin/main; printf '${pointerTo('invented')}' > invented.bin`;
    const second = (await step([running(script)])).report;
    expect(second).toMatchObject({ cause: 'PushRefused', message: expect.stringContaining('invented.bin') });
    expect(await hasBranch()).toBe(false);
  });

  test('downloads nothing that the workspace has no room for', async () => {
    const { step } = await setUp(gitea, { 'vast.bin': pointerTo('vast').replace('size 4', `size ${2 ** 50}`) });
    const { report } = await step([running('touch a')]);
    expect(report).toMatchObject({ outcome: 'Succeeded', warnings: [expect.stringContaining('has no room')] });
  });

  test('an agent that brings LFS in and pushes by itself still gets its object uploaded', async () => {
    const { step, expectInLfs } = await setUp(gitea, {}, { '.gitattributes': '# None yet' });
    const script = `printf raw > raw.bin; git add -A; git commit -qm raw
      echo '${pattern('*.bin')}' > .gitattributes; printf new > new.bin
      git add .gitattributes new.bin; git commit -qm lfs; git push -q origin HEAD`;
    const { report } = await step([running(script)]);
    expect(report.warnings).toEqual([expect.stringContaining('an earlier push put them into git itself: raw.bin.')]);
    await expectInLfs('new.bin', 'new');
  });

  test('GIT_LFS_SKIP_SMUDGE leaves the choice of downloads to the repository', async () => {
    const { rig, step, expectInLfs } = await setUp(gitea, {}, { 'a.bin': 'wanted', 'b.bin': 'not wanted' });
    Object.assign(rig.env, { GIT_LFS_SKIP_SMUDGE: '1' });
    const { report } = await step([running('git lfs pull --include=a.bin; printf new > c.bin')]);
    expect(report.warnings).toEqual([expect.stringContaining('a.bin, b.bin. GIT_LFS_SKIP_SMUDGE is set.')]);
    expect(rig.workspace('cat a.bin b.bin')).toBe(`wanted${pointerTo('not wanted')}`.trim());
    await expectInLfs('c.bin', 'new');
  });

  test('the proof of a new test has its new fixture', async () => {
    const { step } = await setUp(gitea);
    const turn = { ...running('mkdir tests; printf fixture > tests/a.bin'), answer: done };
    const { report } = await step([turn, {}], {
      task: { ...changeTask('implement'), tdd: true },
      commands: { verify: '! test -d tests || grep -q fixture tests/a.bin' },
    });
    expect(report).toMatchObject({ cause: 'TestsProveNothing' });
  });
});

describe('with a Gitea that has LFS off', () => {
  const gitea = useGitea({ lfs: false, signs: false });

  test('says so, pushes other work, and refuses a large file', async () => {
    const { step, repo } = await setUp(gitea, { 'logo.bin': pointerTo('logo') });
    const { report } = await step([running('touch a')]);
    expect(report).toMatchObject({
      outcome: 'Succeeded',
      warnings: [expect.stringMatching(/here: logo.bin\. The forge answered 404.* Git LFS may be switched off/)],
    });
    const second = (await step([running('printf new > new.bin')])).report;
    expect(second).toMatchObject({ cause: 'PushRefused', message: expect.stringContaining('may be switched off') });
    expect(await repo.file('new.bin', 'work')).toBeUndefined();
  });
});
