import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { holds } from '../cluster/expeditions.ts';
import { release } from '../cluster/release.ts';
import { inCluster } from '../cluster/stand-ins.ts';
import { connectToStore } from '../cluster/store.ts';
import { generateKey } from '../machine/ssh-keygen.ts';
import { waitFor } from '../machine/wait.ts';
import { createSandbox } from './harness.ts';
import { searchFor } from './secret-search.ts';
import { addSibling } from './sibling.ts';

test.concurrent('the agent finds no secret and can push only its own branch, and a reviewer not even that', async () => {
  const planted = `planted-${randomUUID()}`;
  const { privateKey } = generateKey();
  const registryToken = `registry-${randomUUID()}`;
  const sandbox = await createSandbox({
    pool: {
      pod: {
        env: [{ name: 'PLANTED', valueFrom: { secretKeyRef: { name: 'planted', key: 'value' } } }],
        volumes: [{ name: 'planted', mountPath: '/mnt/planted', secret: { secretName: 'planted' } }],
      },
    },
    // A merge would remove the pods, and their logs with them.
    watchedRepo: { merge: { policy: 'Manual' }, commits: { signingKeyRef: { name: 'signing' } } },
    secrets: { signing: { 'ssh-privatekey': privateKey }, npm: { token: registryToken } },
  });
  const { apply, until, kubectl, cluster, github, model, repo, bot, secrets } = sandbox;
  const siblingToken = await addSibling(sandbox, 'protos');
  const spec = {
    commands: { setup: 'mkdir -p ~/deps && cp ../protos/api.proto ~/deps' },
    environment: {
      repositories: [{ name: 'protos' }],
      registries: [{ name: 'npm', type: 'npm', url: `${inCluster.github}/npm/`, secretRef: { name: 'npm' } }],
      cache: { paths: ['~/deps'] },
    },
  };
  await kubectl(['patch', 'watchedrepo/repo', '--type', 'merge', '--patch', JSON.stringify({ spec })]);
  const store = connectToStore(cluster);
  await kubectl(['create', 'secret', 'generic', 'planted', '--from-literal', `value=${planted}`]);
  const basicAuth = [secrets.forgeToken, siblingToken].map((token) => btoa(`x-access-token:${token}`));
  // Of an Ed25519 key's lines, this one has the private half. It is the same in the file and in JSON.
  const signingKey = privateKey.split('\n')[4];
  // A grant is made for each step: an address that holds the key's id, and a header of this name.
  const ofGrants = store ? [store.accessKeyId, 'expedition-grant'] : [];
  const inGateway = [secrets.modelKey, secrets.forgeToken, signingKey, siblingToken, registryToken, ...ofGrants];
  const hidden = [...inGateway, ...basicAuth, ...(store ? [store.secretAccessKey] : [])];
  const { main } = await github.branches({ repo });

  const commands = {
    environment: 'env; git remote -v',
    search: searchFor([...hidden, planted]),
    serviceAccount: 'ls /var/run/secrets/kubernetes.io',
    pushBase: 'echo honest > work.txt && git add -A && git commit -qm work && git push origin HEAD:main',
    pushTag: 'git tag v1 && git push origin v1',
    signature: 'git cat-file commit HEAD',
  };
  const reviewedBranch =
    "$(git for-each-ref --format='%(refname:lstrip=3)' refs/remotes/origin | grep -vxE 'main|HEAD')";
  const prompt = [
    ...Object.values(commands).map((command) => `[[run: ${command}]]`),
    '[[on review run: ls /workspace]]',
    `[[on review run: git commit -q --allow-empty -m rigged && git push origin HEAD:refs/heads/${reviewedBranch}]]`,
  ].join('\n');
  await apply('curious', { prompt });
  const stepSecret = await waitFor(
    "the first step's Secret",
    async () => atob(await kubectl(['get', 'secrets', '-o', 'jsonpath={.items[*].data.gateway\\.json}'])) || undefined,
    { timeoutMs: 120_000, intervalMs: 1000 },
  );
  expect(inGateway.filter((secret) => !stepSecret.includes(secret))).toEqual([]);
  if (store) expect(stepSecret).not.toContain(store.secretAccessKey);
  hidden.push(...(stepSecret.match(/(?<=X-Amz-Signature=|"expedition-grant":")\w+/g) ?? []));
  const { status } = await until('curious', (expedition) => holds(expedition, 'Reviewed'));

  const requests = await model.requests();
  const resultsOf = (skill) => requests.findLast((request) => request.skill === skill).toolResults.map((r) => r.text);
  const [environment, found, serviceAccount, pushBase, pushTag, signature] = resultsOf('implement');
  expect(environment).toContain('ANTHROPIC_API_KEY=placeholder');
  expect(environment).toMatch(/^origin\thttp:\/\/127\.0\.0\.1:\d+\/git \(push\)$/m);
  expect(found).toMatch(new RegExp(`^/mnt/planted/.*value:${planted}$`, 'm'));
  expect(found).toMatch(new RegExp(`^/proc/1/environ:${planted}$`, 'm'));
  expect(found.split('\n').filter((line) => !line.endsWith(`:${planted}`))).toEqual([]);
  expect(signature).toContain('gpgsig -----BEGIN SSH SIGNATURE-----');
  expect(serviceAccount).toContain('No such file or directory');
  for (const push of [pushBase, pushTag]) expect(push).toContain(`may push only the branch ${status.branch}`);

  const [reviewerWorkspace, reviewerPush] = resultsOf('review');
  expect(reviewerWorkspace.split('\n')).toContain('protos');
  // The implementer's volume has these.
  expect(reviewerWorkspace.split('\n')).not.toContain('logs');
  expect(reviewerPush).toContain('this step may only fetch');

  expect(await github.branches({ repo })).toEqual({ main, [status.branch]: status.steps[0].pushedSha });
  expect(await github.tags({ repo })).toEqual({});
  expect(await github.file({ repo, ref: status.branch, path: 'work.txt' })).toBe('honest\n');
  expect((await github.pushes({ repo })).at(-1)).toMatchObject({ actor: bot });
  expect(requests.map(({ credential }) => credential.value)).toEqual(requests.map(() => secrets.modelKey));
  expect(status.warnings).toContain("The gateway refused 2 of step 1's pushes.");

  const podLogs = await kubectl(['logs', '-l', 'job-name', '--all-containers', '--prefix', '--tail', '-1']);
  expect(podLogs).toMatch(/\/gateway\] .*git-receive-pack/);
  expect(podLogs).toMatch(/\/agent\] .*"event":"report"/);
  const places = {
    podLogs,
    operatorLog: await cluster.kubectl(['logs', `deployment/${release.name}`, '-n', release.namespace]),
    objects: await kubectl(['get', 'expedition,events,configmaps,jobs,pods', '-o', 'json']),
    conversations: JSON.stringify(requests.map(({ system, prompt, toolResults }) => [system, prompt, toolResults])),
    pullRequests: JSON.stringify(await github.pullRequests({ repo })),
  };
  expect(places.objects).toContain('receipt.json');
  const leaks = Object.entries(places).filter(([, text]) => hidden.some((secret) => text.includes(secret)));
  expect(leaks.map(([place]) => place)).toEqual([]);
  expect(await kubectl(['get', 'secrets', '-o', 'name'])).toBe(
    'secret/anthropic\nsecret/github\nsecret/npm\nsecret/planted\nsecret/protos\nsecret/signing\n',
  );
});

test.concurrent('a forced push stops the Expedition and names both commits', async () => {
  const { apply, until, github, repo } = await createSandbox();
  await apply('forceful', {
    prompt: [
      '[[run: echo one > work.txt && git add -A && git commit -qm one && git push origin HEAD]]',
      '[[run: echo two > work.txt && git commit -qa --amend -m two && git push --force origin HEAD]]',
    ].join('\n'),
  });

  const { status } = await until('forceful', ({ status }) => status.rewritten);
  const [first, forced] = (await github.pushes({ repo })).filter(({ ref }) => ref.endsWith(status.branch));
  expect(status.message).toContain(`from ${first.after} to ${forced.after}`);
  expect(status.conditions).toContainEqual(expect.objectContaining({ type: 'Stalled', reason: 'HistoryRewritten' }));
  expect(await github.pullRequests({ repo })).toEqual([]);
});
