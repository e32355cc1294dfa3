import { describe, expect, test } from 'vitest';
import { networkPolicies } from '../../../operator/lib/kube/resources.ts';
import { eventually } from '../eventually.ts';
import { BOT } from './harness/scene.ts';
import { useScene } from './harness/use-scene.ts';

const scene = await useScene({
  flags: { 'poll-interval': '400ms', 'allowed-registry-hosts': 'packages.test' },
  script: (step) => step.hold(),
});
const { github, credentials } = scene;
const provider = (name) => ({ secretRef: { name }, baseUrl: scene.modelUrl });

describe.concurrent('an AgentPool', () => {
  test('names the Secret, then the key, and lets queued work start once both are there', async () => {
    await scene.applyPool('keyless', { provider: provider('late-key') });
    expect(await scene.ready('pool', 'keyless', 'SecretNotFound')).toMatchObject({
      status: 'False',
      message: expect.stringContaining('late-key'),
    });
    const expedition = await scene.start('keyless', { poolRef: { name: 'keyless' } });
    expect((await expedition.reaches('PoolNotReady')).status.message).toContain('late-key');

    await scene.applySecret('late-key', { key: 'under-the-wrong-name' });
    expect((await scene.ready('pool', 'keyless', 'SecretKeyMissing')).message).toContain('ANTHROPIC_API_KEY');

    await scene.applySecret('late-key', { CLAUDE_CODE_OAUTH_TOKEN: 'a-subscription-token' });
    expect((await expedition.step(1)).brief.credentialKind).toBe('CLAUDE_CODE_OAUTH_TOKEN');
  });

  test('is not Ready while it would show the agent the forge token', async () => {
    const env = [{ name: 'TOKEN', valueFrom: { secretKeyRef: { name: 'forge', key: 'token' } } }];
    await scene.applyPool('exposing', { pod: { env } });
    expect((await scene.ready('pool', 'exposing', 'SecretExposed')).message).toContain('Secret forge');
    await scene.applyPool('exposing');
    await scene.ready('pool', 'exposing');
  });

  test('keeps a NetworkPolicy that selects its pods, and follows edits', async () => {
    const policy = async () =>
      (await scene.list(networkPolicies)).find(({ metadata }) => metadata.ownerReferences[0].name === 'fenced');
    const set = async (networkPolicy) => {
      await scene.applyPool('fenced', { networkPolicy });
      await scene.ready('pool', 'fenced');
      return (await policy())?.spec;
    };

    const open = await set({});
    expect(open.policyTypes).toEqual(['Ingress', 'Egress']);
    expect(open.ingress).toBeUndefined();
    expect(open.egress[1].to).toContainEqual({ ipBlock: { cidr: '0.0.0.0/0', except: ['169.254.0.0/16'] } });
    const { pod } = await (await scene.start('fenced', { poolRef: { name: 'fenced' } })).step(1);
    expect(pod.pod.metadata.labels).toMatchObject(open.podSelector.matchLabels);

    const limited = await set({ egress: [{ cidr: '192.0.2.0/24', ports: [443] }] });
    expect(limited.egress.slice(2)).toEqual([
      { to: [{ ipBlock: { cidr: '192.0.2.0/24' } }], ports: [{ protocol: 'TCP', port: 443 }] },
    ]);

    await scene.applyPool('fenced', { networkPolicy: { egress: [{ podSelector: { matchLabels: { 'a b': 'c' } } }] } });
    expect((await scene.ready('pool', 'fenced', 'NetworkPolicyRefused')).message).toContain('a b');
    expect(await set({ enabled: false })).toBeUndefined();
  });
});

describe.concurrent('a WatchedRepo', () => {
  test('names each obstacle in turn, and recovers with no edit', async () => {
    const repo = 'acme/late';
    const says = async (reason, words) => expect((await scene.ready('repo', 'late', reason)).message).toContain(words);
    const expedition = await scene.start('early', { repoRef: { name: 'late' } });
    await expedition.reaches('RepoNotFound');

    await scene.applyRepo('late', { secretRef: { name: 'late-token' }, baseBranch: 'develop' });
    await says('SecretNotFound', 'late-token');
    await expedition.reaches('RepoNotReady');
    await scene.applySecret('late-token', { password: 'x' });
    await says('SecretKeyMissing', 'the key token');
    await scene.applySecret('late-token', { token: 'a-token-that-nobody-issued' });
    await says('Unauthorized', 'late-token');
    await scene.applySecret('late-token', { token: credentials.forgeToken });
    await says('RepositoryNotFound', repo);
    await github.createRepository({ repo, collaborators: { [BOT]: 'read' } });
    await says('NoPushPermission', 'write permission');
    await github.updateRepository({ repo, collaborators: { [BOT]: 'write' }, archived: true });
    await eventually(() => says('NoPushPermission', 'archived'));
    await github.updateRepository({ repo, archived: false });
    await says('BaseBranchNotFound', 'develop');
    await github.push({ repo, as: 'acme', branch: 'develop', files: { 'a.txt': 'a' } });
    expect((await expedition.step(1)).brief.baseBranch).toBe('develop');
  });

  test('says what is wrong with a registry, and gives its token to the gateway alone', async () => {
    const npm = { name: 'npm', type: 'npm', url: 'https://packages.test/npm', packages: ['@acme'] };
    const secretRef = { name: 'npm' };
    const apply = (...registries) =>
      scene.applyRepo('packages', { url: `${scene.githubUrl}/acme/shop`, environment: { registries } });
    const says = async (reason, text) =>
      expect((await scene.ready('repo', 'packages', reason)).message).toContain(text);

    await apply(npm, { ...npm, name: 'second' });
    await says('InvalidSpec', 'The registries npm and second both serve @acme.');
    await apply({ ...npm, downloadUrls: ['https://files.test/npm'] });
    await says('HostNotAllowed', "files.test is not in the chart's allowedHosts.registries");
    await apply({ ...npm, secretRef });
    await says('SecretNotFound', 'Secret npm');
    await scene.applySecret('npm', { username: 'bot' });
    await says('SecretKeyMissing', 'the key token');
    await scene.applySecret('npm', { username: 'bot', token: 'pass word\n' });

    const { brief, gateway } = await (await scene.start('packages', { repoRef: { name: 'packages' } })).step(1);
    expect(gateway.registries).toEqual([{ ...npm, credential: { username: 'bot', token: 'pass word' } }]);
    expect(JSON.stringify(brief)).not.toContain('pass word');
    expect(brief.registries).toEqual([npm]);

    const env = [{ name: 'NPM_TOKEN', valueFrom: { secretKeyRef: { name: 'npm', key: 'token' } } }];
    await scene.applyPool('with-npm-token', { pod: { env } });
    expect((await scene.ready('pool', 'with-npm-token', 'SecretExposed')).message).toContain('Secret npm');
  });

  test('is not Ready with a read-only token', async () => {
    await scene.applySecret('read-only', { token: await github.createToken({ login: BOT, readOnly: true }) });
    await scene.applyRepo('read-only', { url: `${scene.githubUrl}/acme/shop`, secretRef: { name: 'read-only' } });
    expect((await scene.ready('repo', 'read-only', 'NoPushPermission')).message).toContain('Secret read-only');
  });

  test('says that the forge is down, and recovers with it', async () => {
    await scene.addRepo('outage');
    const id = await github.addFault({ effect: 'status', status: 503, path: '/acme/outage', times: 'always' });
    expect((await scene.ready('repo', 'outage', 'ForgeUnavailable')).message).toContain('503');
    await github.releaseFaults({ id });
    await scene.ready('repo', 'outage');
  });

  test.each([
    ['suffix', `${scene.githubUrl}/acme/shop.git`],
    ['slash', `${scene.githubUrl}/acme/shop/`],
    ['upper', `${scene.githubUrl}/acme/shop`.toUpperCase()],
  ])('takes the %s form of a URL', async (name, url) => {
    await scene.applyRepo(name, { url });
    const step = await (await scene.start(name, { repoRef: { name } })).step(1);
    expect(step.gateway.git.url).toBe(`${scene.githubUrl}/acme/shop.git`);
  });

  test('and its pool take Secret values that end in a newline', async () => {
    await scene.applySecret('newline', {
      token: `${credentials.forgeToken}\n`,
      ANTHROPIC_API_KEY: `${credentials.modelKey}\r\n`,
    });
    await scene.applyPool('newline', { provider: provider('newline') });
    await scene.addRepo('newline', { watchedRepo: { secretRef: { name: 'newline' }, poolRef: { name: 'newline' } } });
    const { gateway } = await (await scene.start('newline', { repoRef: { name: 'newline' } })).step(1);
    expect(gateway.git.password).toBe(credentials.forgeToken);
    expect(gateway.models[0].credential.value).toBe(credentials.modelKey);
  });
});
