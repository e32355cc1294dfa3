import { expect, test } from 'vitest';
import { connectToGitea, giteaInCluster } from '../cluster/gitea.ts';
import { ensurePostgresImage } from '../cluster/images/postgres.ts';
import { ensurePythonImage } from '../cluster/images/toolchains.ts';
import { apply } from '../cluster/release.ts';
import { Company } from '../gitea/company.ts';
import { howToGetGitea } from '../gitea/program.ts';
import { GiteaRepository } from '../gitea/repository.ts';
import { createSandbox } from './harness.ts';

const resources = { requests: { cpu: '10m', memory: '64Mi' }, limits: { memory: '256Mi' } };
const outcomes = ({ steps }) => steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);
const node = (script: string) => ({ command: ['node', '-e', script] });

/** The tests run side by side, and each would build it. */
let built: Promise<string> | undefined;
const postgresIn = (cluster) => (built ??= ensurePostgresImage(cluster));

const shop = {
  'database.py': "import os, psycopg2\n\ndef connect():\n    return psycopg2.connect(os.environ['DATABASE_URL'])\n",
  'migrate.py': `from database import connect

with connect() as connection:
    connection.cursor().execute('CREATE TABLE items (price integer, quantity integer)')
`,
  'cart.py': `def total(cursor):
    cursor.execute('SELECT sum(price) FROM items')
    return cursor.fetchone()[0]
`,
  'test_cart.py': `import unittest
from cart import total
from database import connect

class Cart(unittest.TestCase):
    def test_total(self):
        cursor = connect().cursor()
        cursor.execute('INSERT INTO items VALUES (3, 2), (5, 1)')
        self.assertEqual(total(cursor), 11)
`,
};

test.concurrent('on Gitea, a Python service whose tests need PostgreSQL is merged', { timeout: 900_000 }, async ({
  skip,
}) => {
  const sandbox = await createSandbox();
  const { cluster, namespace, model } = sandbox;
  const gitea = connectToGitea(cluster);
  skip(!gitea, howToGetGitea);
  const staff = { owner: 'boss', teams: { bots: { access: 'write', members: ['robot'] } } };
  const [python, postgres, company] = await Promise.all([
    ensurePythonImage(cluster),
    postgresIn(cluster),
    new Company(gitea.admin, namespace, staff, 'only-for-tests').found(),
  ]);
  const repo = await new GiteaRepository(company, 'shop').create(shop);
  const metadata = { name: 'shop', namespace };
  const env = [
    { name: 'POSTGRES_PASSWORD', value: 'test' },
    { name: 'POSTGRES_DB', value: 'shop' },
  ];
  const spec = {
    url: `${giteaInCluster}/${repo.fullName}`,
    forge: 'gitea',
    secretRef: { name: 'shop' },
    // The migration does not wait for the database, and would fail on one that an earlier step had used.
    commands: { setup: 'python3 migrate.py', verify: 'python3 -m unittest', review: 'python3 -m unittest' },
    environment: {
      image: python,
      env: [{ name: 'DATABASE_URL', value: 'postgres://postgres:test@localhost/shop' }],
      services: [{ name: 'db', image: postgres, port: 5432, env, resources }],
    },
    ci: { required: false, gracePeriod: '1s', settleTime: '1s' },
    review: { agent: false },
    merge: { policy: 'Auto' },
  };
  await apply(cluster, [
    { apiVersion: 'v1', kind: 'Secret', metadata, stringData: { token: await company.createToken('robot') } },
    { apiVersion: 'expedition.dev/v1alpha1', kind: 'WatchedRepo', metadata, spec },
  ]);
  const prompt = [
    '[[run: python3 -m unittest 2>&1 | grep Error]]',
    "[[run: sed -i 's/sum(price)/sum(price * quantity)/' cart.py]]",
  ];
  await sandbox.apply('total', { repoRef: { name: 'shop' }, prompt: prompt.join('\n') });

  const { status } = await sandbox.finished('total');
  expect(status.phase, status.message).toBe('Succeeded');
  expect([outcomes(status), status.warnings]).toEqual([['Implement Succeeded', 'ReviewCommand Succeeded'], undefined]);
  expect(await repo.request('GET', `/pulls/${status.pullRequest.number}`)).toMatchObject({ merged: true });
  expect(await repo.file('cart.py')).toContain('sum(price * quantity)');
  expect(JSON.stringify((await model.requests()).at(-1).toolResults)).toContain('AssertionError: 8 != 11');
});

function setService({ kubectl }, service: object) {
  const environment = { services: [{ name: 'db', port: 5432, resources, ...service }] };
  return kubectl(['patch', 'watchedrepo/repo', '--type=merge', '-p', JSON.stringify({ spec: { environment } })]);
}

async function withService(service: object, prompt = 'Add a total.') {
  const sandbox = await createSandbox();
  await setService(sandbox, { image: await postgresIn(sandbox.cluster), ...service });
  await sandbox.apply('work', { prompt });
  return { ...sandbox, status: (await sandbox.finished('work')).status };
}

test.concurrent.for([
  ['lacks its password', {}, /The service db exited with 1\. Its log ends: ".*POSTGRES_PASSWORD is not set/],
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

test.concurrent('a service that cannot be pulled is named, and mending it starts the step again', {
  timeout: 600_000,
}, async () => {
  const sandbox = await createSandbox();
  const image = await postgresIn(sandbox.cluster);
  await setService(sandbox, { image: 'localhost/absent:1' });
  await sandbox.apply('work', { prompt: 'Add a total.' });
  await sandbox.until('work', ({ status }) =>
    status.message?.includes('localhost/absent:1 of the service db cannot be pulled'),
  );
  await setService(sandbox, { image, command: ['postgress'] });
  const { status } = await sandbox.finished('work');
  expect(status.message).toMatch(/The service db could not be started: .*"postgress".*not found/);
  expect(outcomes(status)).toEqual(['Implement Superseded', 'Implement ServiceFailed']);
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
