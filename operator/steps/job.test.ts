import { expect, test } from 'vitest';
import { anExpedition, aPool, aStep } from '../../dev/simulation/fixtures.ts';
import { stepJob } from './job.ts';

const jobFor = (pool = {}, kind = 'Implement') =>
  stepJob(anExpedition({ prompt: 'Print $(HOME)' }), aStep({ kind }), aPool(pool), {
    image: { name: 'chart', pullPolicy: 'Never' },
  });
const podFor = (...args) => jobFor(...args).spec.template.spec;
const mounted = (pod, container) => container.volumeMounts.map(({ name }) => pod.volumes.find((v) => v.name === name));

const intrusive = {
  image: 'custom',
  pod: {
    labels: { 'expedition.dev/pool': 'another', team: 'shop' },
    env: [{ name: 'PRICE', value: '$(HOME) costs $$5' }],
    volumes: [{ name: 'gateway-config', mountPath: '/cache', emptyDir: {} }],
  },
};

test('the agent has no Secret and no token, and shares no volume, user or process list with the gateway', () => {
  const pod = podFor(intrusive);
  const [[agent], [gateway]] = [pod.containers, pod.initContainers];
  expect(JSON.stringify([agent, mounted(pod, agent)])).not.toMatch(/secret/i);
  expect(mounted(pod, gateway).filter((volume) => mounted(pod, agent).includes(volume))).toEqual([]);
  expect(agent.securityContext.runAsUser).not.toBe(gateway.securityContext.runAsUser);
  expect([pod.automountServiceAccountToken, pod.shareProcessNamespace]).toEqual([false, undefined]);
});

test("the pool's image, env and volumes never reach the gateway, and its labels yield to ours", () => {
  expect(podFor(intrusive).initContainers).toEqual(podFor().initContainers);
  expect(podFor(intrusive).containers[0].image).toBe('custom');
  expect(jobFor(intrusive).spec.template.metadata.labels).toMatchObject({
    'expedition.dev/pool': 'default',
    team: 'shop',
  });
});

test("$(VAR) is escaped in the pool's env, and the user's text is nowhere", () => {
  expect(podFor(intrusive).containers[0].env).toContainEqual({ name: 'PRICE', value: '$$(HOME) costs $$$$5' });
  expect(JSON.stringify(jobFor())).not.toContain('Print');
});

test.each([
  ['Implement', true],
  ['FixReview', true],
  ['Review', false],
  ['ReviewCommand', false],
  ['SortRemarks', false],
])('%s has the shared workspace: %s', (kind, shared) => {
  expect(podFor({}, kind).volumes.some((volume) => volume.persistentVolumeClaim)).toBe(shared);
});

test('only the operator retries, and the deadline holds without it', () => {
  expect(jobFor({ timeout: '90s' }).spec).toMatchObject({
    backoffLimit: 0,
    template: { spec: { restartPolicy: 'Never', activeDeadlineSeconds: 90 } },
  });
});

test.each([
  ['1h', 600],
  ['90s', 90],
])('in a pool with a timeout of %s, sorting has %i seconds', (timeout, seconds) => {
  expect(podFor({ timeout }, 'SortRemarks').activeDeadlineSeconds).toBe(seconds);
});
