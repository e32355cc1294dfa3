import { describe, expect, test } from 'vitest';
import { aStory, bugs, chainOfStories, shaped, stories, verdicts } from '../../simulation/answers.ts';
import { eventually } from '../eventually.ts';
import { addBacklog } from './harness/backlog.ts';
import { applyExampleTo } from './harness/examples.ts';
import { BOT } from './harness/scene.ts';
import type { Play } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

const plays: Record<string, Play> = {
  Breakdown: chainOfStories('List', 'Add', 'Pay', 'Ship'),
  Shape: shaped(60, { productSpec: '## Acceptance Criteria\n- [ ] [behavioral] It adds up', enrichedScore: 85 }),
  Acceptance: verdicts('PARTIAL'),
  QA: bugs({ 'An empty cart jumps': 2, 'The total is crooked': 3 }),
  Verify: bugs({ 'The cart shows NaN pieces': 1 }),
  Design: { report: { handOff: { markdown: 'One screen with one button.' } } },
  DesignReview: { report: { designFindings: [{ group: 'States', priority: 2, text: 'No empty state.' }] } },
};
const scene = await useScene({ script: ({ kind }) => plays[kind] });
const { github, operator } = scene;
await scene.applySecret('anthropic', { ANTHROPIC_API_KEY: scene.credentials.modelKey });
await scene.applySecret('github', { token: scene.credentials.forgeToken });

const applyExample = (file: string, name: string) =>
  applyExampleTo(scene, file, name, { 'http://penpot-mcp.design.svc:4401': scene.modelUrl });

/** For an example that brings its own WatchedRepo. */
async function createRepository(name: string) {
  await github.createRepository({ repo: `acme/${name}`, collaborators: { [BOT]: 'write', alice: 'write' } });
  return `acme/${name}`;
}

const kinds = ({ steps }) => steps.map(({ kind }) => kind);
const filed = async (repo: string) => (await github.issues({ repo })).filter(({ author }) => author === BOT);
const said = async (repo: string, number: number, text: string) =>
  (await github.issue({ repo, number })).comments.map(({ body }) => body).filter((body) => body.includes(text));

describe.concurrent('the examples', () => {
  test('40-breakdown holds an unruly answer to what the tracker has, on every page', async () => {
    const repo = await scene.addRepo('split');
    const elsewhere = 'acme/elsewhere';
    await github.createRepository({ repo: elsewhere, collaborators: { [BOT]: 'write' } });
    await github.createIssues({ repo, as: 'alice', count: 101, title: 'Old', labels: ['area:cart'] });
    for (const number of [2, 101]) await github.updateIssue({ repo, number, state: 'closed' });
    const told = [
      ...['OLD 2', 'old 101'].map((title) => aStory(title)),
      aStory('Hen', { dependsOn: ['Egg', `${elsewhere}#1`], labels: ['AREA:cart', 'invented'], repo: elsewhere }),
      aStory('Egg', { dependsOn: ['Hen', 'Old 3'] }),
      ...Array.from({ length: 36 }, (_, index) => aStory(`New ${index % 30}`)),
    ];
    scene.agent.scripts.set('split-stories', () => stories(...told));
    await applyExample('40-breakdown.yaml', 'split');

    const expedition = scene.expedition('split-stories');
    const { status } = await expedition.reaches('IssuesFiled');
    expect(status.message).toContain('Created 15 stories; 2 existed already; 17 left for the next batch.');
    const [{ brief, prompt, gateway }] = expedition.steps;
    expect(brief.task).toMatchObject({ agent: { skill: 'breakdown' }, requiredPath: 'specs/checkout.md' });
    expect(gateway.git.pushBranch).toBeUndefined();
    expect([prompt.includes('area:cart'), prompt.includes('Old 1')]).toEqual([true, false]);
    const [egg, hen, ...rest] = await filed(repo);
    expect([egg.title, egg.blockers, hen.blockers, rest.length]).toEqual(['Egg', [3], [egg.number], 13]);
    expect(hen.labels).toEqual(['type:user-story', 'area:cart']);
    expect((await github.labels({ repo })).map(({ name }) => name)).not.toContain('invented');
    expect(await github.requests({ path: elsewhere })).toEqual([]);
    expect(await said(repo, 1, 'suggested order')).toHaveLength(1);
  });

  test('41-fix is merged, with the skill of its mission', async () => {
    await scene.addRepo('mend', { watchedRepo: { review: { agent: false } } });
    await applyExample('41-fix.yaml', 'mend');
    const expedition = scene.expedition('mend-fix');
    await expedition.reaches('Merged');
    expect(expedition.steps[0].brief.task).toMatchObject({ first: true, agent: { skill: 'fix' } });
  });

  test('42-verify files its bug, and a second run is told of it and files nothing', async () => {
    const repo = await createRepository('check');
    await applyExample('42-verify.yaml', 'check');
    const first = scene.expedition('check-verify');
    await first.reaches('IssuesFiled');
    expect(first.steps[0].brief.task.devServer).toEqual({ command: 'node server.js', url: 'http://127.0.0.1:3000' });
    expect([first.steps[0].claim, first.steps[0].gateway.git.pushBranch]).toEqual([undefined, undefined]);

    const second = await scene.start('check-again', { repoRef: { name: 'check' }, mission: 'verify' });
    await second.reaches('IssuesFiled');
    expect(second.steps[0].prompt).toContain('The cart shows NaN pieces');
    expect(await filed(repo)).toMatchObject([{ title: 'The cart shows NaN pieces' }]);
  });

  test("43-design hands off and reviews, with a tool whose token is the gateway's alone", async () => {
    const repo = await createRepository('draw');
    await github.createIssue({ repo, as: 'alice', title: 'A cart', labels: ['expedition', 'area:design'] });
    await applyExample('43-design.yaml', 'draw');
    const expedition = scene.expedition('draw-1');
    const { status } = await expedition.reaches('ReviewPosted');
    expect(status.steps).toMatchObject([
      { kind: 'Design', pool: 'designers' },
      { kind: 'DesignReview', pool: 'designers' },
    ]);
    const [{ brief, gateway, pod }, review] = expedition.steps;
    expect(brief.custom.mcpServers).toEqual([{ name: 'penpot' }]);
    expect(gateway.mcpServers[0].credential.value).toBe('Bearer dummy-token-for-the-design-tool');
    expect(JSON.stringify([brief, pod.pod])).not.toContain('dummy-token');
    expect(review.prompt).toContain('One screen with one button.');
    expect(await said(repo, 1, '### Design')).toHaveLength(2);
    expect((await github.issue({ repo, number: 1 })).labels).not.toContain('area:design-review');

    await github.push({ repo, as: 'alice', branch: 'red', files: { 'web/a.css': 'a { color: #f00 }' } });
    await github.openPullRequest({ repo, as: 'alice', branch: 'red' });
    await github.updateIssue({ repo, number: 2, labels: ['area:design-review'] });
    await applyExample('47-review.yaml', 'draw');
    const routed = scene.expedition('draw-review');
    await routed.reaches('ReviewPosted');
    expect(routed.steps[0].brief.task).toMatchObject({
      agent: { skill: 'design-review' },
      colourTokens: 'web/tokens.css',
    });
  });

  test('44-architect answers, writes a specification, and takes no command from a comment', async () => {
    const backlog = await addBacklog(scene, 'talk');
    const specification = {
      files: { 'specs/discounts.md': '# Discounts\n' },
      report: { turn: { answer: 'Written.' }, change: { title: 'docs: specify discounts', why: 'To plan.' } },
    };
    const question = { report: { outcome: 'Unchanged', turn: { answer: 'Per item?' } } };
    scene.agent.scripts.set('talk-plan', ({ number }) => (number === 1 ? question : specification));
    await applyExample('44-architect.yaml', 'talk');
    const expedition = scene.expedition('talk-plan');
    expect((await expedition.reaches('AwaitingMessage')).status.answer).toBe('Per item?');
    await expedition.edit({ steer: ['Yes. Write it down.'] });
    await expedition.until(({ status }) => status.pullRequest);
    const [first, second] = expedition.steps;
    expect([second.claim, second.brief.task.conversation]).toEqual([first.claim, first.brief.task.conversation]);

    expect(await backlog.command(1, '/expedition approve')).toContain('takes no commands');
    expect(await github.merges({ repo: backlog.repo })).toEqual([]);
    await github.mergePullRequest({ repo: backlog.repo, number: 1, as: 'alice' });
    await expedition.reaches('MergedByPerson');
  });

  test('45-shaping-tdd-qa puts all three before the pull request', async () => {
    const repo = await createRepository('strict');
    await github.createIssue({ repo, as: 'alice', title: 'A total', labels: ['effort/s'], milestone: 'Spring' });
    await applyExample('45-shaping-tdd-qa.yaml', 'strict');
    const change = { files: { 'src/total.js': 'total' }, report: { provenTests: ['test/total.test.js'] } };
    const spec = { repoRef: { name: 'strict' }, issue: 1 };
    const expedition = await scene.start('strict-1', spec, ({ kind }) => plays[kind] ?? change);
    const { status } = await expedition.until(({ status }) => status.pullRequest);

    expect(kinds(expedition)).toEqual(['Shape', 'Implement', 'Acceptance', 'QA']);
    const [shape, implement, acceptance, qa] = expedition.steps;
    expect(shape.prompt).not.toMatch(/effort\/s|Spring/);
    expect([implement.brief.task.tdd, implement.prompt]).toEqual([true, expect.stringContaining('It adds up')]);
    expect([acceptance.claim, acceptance.brief.task.commit]).toEqual([undefined, status.pullRequest.headSha]);
    expect(qa.brief.task.devServer.command).toBe('node server.js');
    expect(await said(repo, 1, 'Readiness: 60 of 100, and 85')).toHaveLength(1);
    expect(await filed(repo)).toMatchObject([{ title: 'An empty cart jumps' }]);
    const [{ body }] = await github.pullRequests({ repo });
    expect(body).toMatch(/PARTIAL.*It adds up.*The total is crooked.*test\/total\.test\.js/s);
  });

  test('46-customising reaches the brief and the pod', async () => {
    await scene.addRepo('own');
    scene.agent.scripts.set('own-custom', () => ({ report: { outcome: 'Unchanged' } }));
    await applyExample('46-customising.yaml', 'own');
    const { brief, pod } = await scene.expedition('own-custom').step(1);
    expect(brief.custom).toMatchObject({ skills: ['commit'], lang: 'German', instructions: expect.any(String) });
    const { volumes, containers, initContainers } = pod.pod.spec;
    expect(volumes.map(({ configMap }) => configMap?.name)).toContain('house-commit');
    expect(containers[0].env.map(({ name }) => name)).toContain('SANDBOX_KEY');
    expect(initContainers[0].env).toBeUndefined();
  });

  test('stories that intake would select by their label wait for a person without autoStart', async () => {
    const intake = { labels: ['type:user-story'] };
    const backlog = await addBacklog(scene, 'wary', { intake, routes: [{ labels: ['big'], mission: 'implement' }] });
    await backlog.file({ title: 'Too much', labels: ['type:spec-breakdown', 'big'] });
    await backlog.expedition(1).reaches('IssuesFiled');
    expect(await backlog.passesOver(2, 'Untrusted')).toContain('The operator filed it');
    expect(await backlog.started()).toEqual(['wary-1']);
    expect((await filed(backlog.repo))[0].body).toContain('Part of #1');
  });

  test('the API server refuses a path outside the repository', async () => {
    const breakdown = { specPath: 'specs/../../etc' };
    await expect(scene.start('outside', { breakdown })).rejects.toThrow('must be a path inside the repository');
  });
});

test('killed halfway through the stories, and run again, a breakdown makes no duplicate', async () => {
  const backlog = await addBacklog(scene, 'killed');
  const { repo } = backlog;
  await backlog.file({ title: 'Checkout', labels: [], milestone: 'Milestone 16' });
  const id = await github.addFault({ effect: 'holdReply', method: 'POST', path: `${repo}/issues$`, body: '"Add"' });
  await backlog.command(1, '/breakdown specs/a.md milestone="Milestone 16" max_issues=3');
  await eventually(async () => expect(await github.faultHits({ id })).toBe(1));
  await operator.kill();
  await github.releaseFaults({ id });
  expect(await filed(repo)).toMatchObject([{ title: 'List' }, { title: 'Add', blockers: [] }]);

  await operator.start();
  const { status } = await backlog.expedition('breakdown-1').reaches('IssuesFiled');
  expect([status.steps.length, status.message]).toEqual([1, expect.stringContaining('Created 3 stories; 1 left')]);
  const [, name] = /`(.+)`/.exec(await backlog.command(1, '/breakdown specs/a.md milestone="Milestone 16"'));
  await scene.expedition(name).reaches('IssuesFiled');

  const milestone = 'Milestone 16';
  expect(await filed(repo)).toMatchObject([
    { title: 'List', milestone, blockers: [] },
    { title: 'Add', milestone, blockers: [2] },
    { title: 'Pay', milestone, blockers: [3] },
    { title: 'Ship', milestone, blockers: [4] },
  ]);
  expect(await said(repo, 1, 'suggested order')).toHaveLength(2);
});
