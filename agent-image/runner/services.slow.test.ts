import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { createRig } from './test-rig.ts';

async function closedPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const db = (port, readyTimeoutMs = 60_000) => ({ name: 'db', image: 'postgres:17', port, readyTimeoutMs });

test('setup waits for a service that is late and binds only loopback, and the agent is told of it', async () => {
  const rig = createRig();
  const port = await closedPort();
  const server = createServer((socket) => socket.end());
  const late = setTimeout(() => server.listen(port, '127.0.0.1'), 1000);
  onTestFinished(() => {
    clearTimeout(late);
    server.close();
  });
  const { report, requests } = await rig.step([{ run: 'echo two > a' }], {
    services: [
      { ...db(port), variables: 'POSTGRES_DB="shop"' },
      { ...db(undefined), name: 'worker' },
    ],
    commands: { setup: `bash -c ': </dev/tcp/127.0.0.1/${port}'` },
  });
  expect(report).toMatchObject({ outcome: 'Succeeded' });
  expect(requests[0].instructions).toContain(
    `- db (postgres:17) at localhost:${port}, started with POSTGRES_DB="shop"\n- worker (postgres:17)\n`,
  );
});

test('a port that never opens fails the step before setup and any model call', async () => {
  const port = await closedPort();
  const { report } = await createRig().step([], { services: [db(port, 200)], commands: { setup: 'true' } });
  expect(report).toMatchObject({
    cause: 'ServiceFailed',
    service: 'db',
    message: `The service db did not open port ${port} within 0.2 s.`,
    unpushedWork: false,
  });
  expect(report.phases.map(({ phase }) => phase)).toEqual(['gateway', 'services']);
});

test('the wait ends when the step is told to stop', async () => {
  const { report } = await createRig().step([], { services: [db(await closedPort())] }, AbortSignal.timeout(200));
  expect(report.cause).toBe('Interrupted');
});
