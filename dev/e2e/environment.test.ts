import { expect, test } from 'vitest';
import { ensurePostgresImage } from '../cluster/images/postgres.ts';
import { createSandbox } from './harness.ts';

const resources = { requests: { cpu: '10m', memory: '64Mi' }, limits: { memory: '256Mi' } };
const outcomes = ({ steps }) => steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);
const node = (script: string) => ({ command: ['node', '-e', script] });

async function withService(service: object, prompt = 'Add a total.') {
  const sandbox = await createSandbox();
  const image = await ensurePostgresImage(sandbox.cluster);
  const environment = { services: [{ name: 'db', image, port: 5432, resources, ...service }] };
  await sandbox.kubectl(['patch', 'watchedrepo/repo', '--type=merge', '-p', JSON.stringify({ spec: { environment } })]);
  await sandbox.apply('work', { prompt });
  return { ...sandbox, status: (await sandbox.finished('work')).status };
}

test.concurrent.for([
  ['lacks its password', {}, /The service db exited with 1\. Its log ends: ".*POSTGRES_PASSWORD is not set/],
  ['has no such command', { command: ['postgress'] }, /The service db could not be started: .*"postgress".*not found/],
  [
    "wants the gateway's port instead of its own, and ignores SIGTERM",
    {
      ...node(
        "net.createServer().listen(7420).on('error', (error) => console.log(error.code)); setInterval(() => {}, 1e6)",
      ),
      readyTimeout: '2s',
    },
    /The service db did not open port 5432 within 2 s\. Its log ends: "EADDRINUSE"/,
  ],
])('a service that %s is named, and costs nothing', { timeout: 600_000 }, async ([, service, message]) => {
  const { status, model } = await withService(service);
  expect(status.message).toMatch(message);
  expect(outcomes(status)).toEqual(['Implement ServiceFailed']);
  expect([await model.requests(), status.usage.costUSD]).toEqual([[], 0]);
});

test.concurrent('a service that runs out of memory stops the agent', { timeout: 600_000 }, async () => {
  const greedy = node(`http.createServer(() => {
    console.log('Loading everything.');
    for (const kept = []; ; ) kept.push(Buffer.alloc(2 ** 24, 1));
  }).listen(5432, '127.0.0.1')`);
  const { status } = await withService(greedy, '[[run: curl -s localhost:5432; sleep 300]]');
  expect(status.message).toMatch(/The service db ran out of memory at its limit of 256Mi\..*"Loading everything\."/);
  expect(outcomes(status)).toEqual(['Implement ServiceFailed']);
  // The receipt was kept.
  expect([status.usage.tokens > 0, status.warnings]).toEqual([true, undefined]);
});
