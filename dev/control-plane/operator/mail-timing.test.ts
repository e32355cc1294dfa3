import { expect, test } from 'vitest';
import { deliver } from '../../../cli/mail/mailbox.ts';
import { timestamp } from '../../../operator/api/duration.ts';
import { expeditions, watchedRepos } from '../../../operator/api/resources.ts';
import { mailboxFormat } from '../../../operator/api/state/mail.ts';
import { receive } from '../../../operator/controllers/mail/mailbox.ts';
import { configMaps } from '../../../operator/lib/kube/resources.ts';
import { StateFiles, stateKey } from '../../../operator/lib/state/state-files.ts';
import { aMail } from '../../simulation/mail.ts';
import { eventually } from '../eventually.ts';
import { addBacklog } from './harness/backlog.ts';
import { conditionOf } from './harness/expedition-handle.ts';
import { fleetOf } from './harness/fleet.ts';
import { nothingToDo } from './harness/simulated-agent.ts';
import { useScene } from './harness/use-scene.ts';

// Nobody is polled within a test's time, so a missing wake-up fails it.
const scene = await useScene({ flags: { 'poll-interval': '10m' }, script: () => nothingToDo });
const { client, github, namespace } = scene;
const { shows, state } = fleetOf(scene);

const advice = 'Round once, at the end.';
const start = (name, repo, spec, script) => scene.start(name, { repoRef: { name: repo }, ...spec }, script);
const send = async (repo, fields) => deliver(client, await scene.get(watchedRepos, repo), [aMail(fields)]);
const aWave = (...ids) => ({ kind: 'specification', wave: { id: 'w1', steps: ids.map((id) => ({ id, title: id })) } });
const startedIn = async (repo) => (await scene.list(expeditions)).filter(({ spec }) => spec.repoRef.name === repo);
const reports = (repo, reason) =>
  eventually(async () => expect(conditionOf(await scene.get(watchedRepos, repo), 'MailReady')?.reason).toBe(reason));

/** A repository of its own that uses mail. Resolves to its one issue. */
async function withMail(name) {
  const repo = await scene.addRepo(name, { watchedRepo: { mail: {} } });
  await reports(name, 'MailFlowing');
  return github.createIssue({ repo, as: 'alice', title: 'Show a total' });
}

test.concurrent('high severity holds from the moment that it is in the mailbox, though nobody has rung', async () => {
  await withMail('unrung');
  await new StateFiles(client, mailboxFormat).update({ namespace, name: 'unrung' }, (mailbox) => {
    receive(mailbox, aMail({ severity: 'high' }), Date.now());
  });
  const { status } = await (await start('unrung', 'unrung')).reaches('MailHeld');
  expect(status.steps).toBeUndefined();
});

const claimIsOff = ({ status }) => status.finishedAt && !status.issue.claimAsked;

test.concurrent.for([
  ['cancelled', (expedition) => expedition.edit({ cancel: true }).then(() => expedition.until(claimIsOff))],
  ['deleted', (expedition) => expedition.delete()],
])('mail outlasts an Expedition that is %s before its agent has run', async ([name, end]) => {
  const issue = await withMail(name);
  await scene.applyPool(name, { resources: { limits: { 'example.test/device': '500m' } } });
  await send(name, { issues: [`${issue}`] });
  await shows('repo', name, { mail: { waiting: 1 } });
  const first = await start(name, name, { issue, poolRef: { name } });
  await first.reaches('AdmissionRefused');
  await end(first);

  // It is gone at once, and has had the mail all the same.
  const next = await start(`${name}-next`, name, { issue, ttlAfterFinished: '0s' });
  expect((await next.step(1)).prompt).toContain(advice);
  await shows('repo', name, { mail: { waiting: 0, outbox: 1 } });
});

test.concurrent("a wave waits out the circuit breaker's rest", async () => {
  await github.createRepository({ repo: 'acme/resting', collaborators: { robot: 'write' } });
  const at = timestamp(Date.now() + 8000);
  const journal = { version: 1, breaker: { recovery: { id: 'gone/1', at, failureClass: 'timeout' } } };
  await scene.apply(configMaps, 'expedition-journal.resting', { data: { [stateKey]: JSON.stringify(journal) } });
  await scene.applyRepo('resting', { mail: {} });
  await send('resting', aWave('one'));
  await eventually(async () => expect(await startedIn('resting')).toHaveLength(1));
  const [{ metadata }] = await startedIn('resting');
  expect(Date.parse(metadata.creationTimestamp)).toBeGreaterThanOrEqual(Date.parse(at));
});

test.concurrent('waves and intake share maxExpeditions', async () => {
  const backlog = await addBacklog(scene, 'capped', { mail: {}, intake: { maxExpeditions: 2 } });
  const work = async () => (await startedIn('capped')).map(({ spec }) => spec.issue ?? spec.prompt);
  const first = await backlog.file();
  await backlog.expedition(first).finished();
  await send('capped', aWave('a', 'b', 'c'));
  await reports('capped', 'IntakeCapped');
  const second = await backlog.file();
  await backlog.settled();
  await backlog.reports('IntakeCapped');
  expect(await work()).toEqual([first, 'a']);

  await github.updateIssue({ repo: backlog.repo, number: second, state: 'closed' });
  await backlog.settled();
  await backlog.edit({ intake: { maxExpeditions: 4 } });
  await reports('capped', 'MailFlowing');
  const [, a, b, c] = await startedIn('capped');
  expect([b, c].map(({ spec }) => spec.dependsOn)).toEqual([a, b].map(({ metadata: { name } }) => [{ name }]));
  expect(await state('expedition-intake.capped')).toMatchObject({ started: 1, startedByMail: 3 });
});

test.concurrent('a wave that takes the last place while intake reads the backlog keeps it', async () => {
  const backlog = await addBacklog(scene, 'raced', { mail: {}, intake: { maxExpeditions: 1 } });
  const id = await github.addFault({ effect: 'holdReply', path: `/${backlog.repo}/issues/1/`, times: 'always' });
  await backlog.file();
  await eventually(async () => expect(await github.faultHits({ id })).toBeGreaterThan(0));
  await send('raced', aWave('a'));
  await eventually(async () => expect(await startedIn('raced')).toHaveLength(1));
  await github.releaseFaults({ id });
  await backlog.reports('IntakeCapped');
  expect(await startedIn('raced')).toHaveLength(1);
});

test("mail that comes while a step's Job is refused holds that step, or reaches it as steering", async () => {
  const [issue] = await Promise.all([withMail('late'), withMail('stopped')]);
  const poolRef = { name: 'refused' };
  await scene.applyPool('refused', { pod: { nodeSelector: { disk: 'no label has this value!' } } });
  const late = await start('late', 'late', { issue, poolRef }, (step) => step.hold());
  const stopped = await start('stopped', 'stopped', { poolRef });
  await Promise.all([late.reaches('AdmissionRefused'), stopped.reaches('AdmissionRefused')]);
  await send('late', { issues: [`${issue}`] });
  await send('stopped', { severity: 'high' });
  await Promise.all([shows('repo', 'late', { mail: { waiting: 1 } }), reports('stopped', 'MailHeld')]);
  await scene.applyPool('refused');

  expect((await late.step(1)).prompt).not.toContain(advice);
  const { spec } = await late.until(({ spec }) => spec.steer);
  expect(spec.steer).toEqual([expect.stringContaining(advice)]);
  await stopped.reaches('MailHeld');
  expect(stopped.steps).toEqual([]);
});
