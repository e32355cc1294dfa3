import { describe, expect, test } from 'vitest';
import { anExpedition, aPool, aStep } from '../../../dev/simulation/fixtures.ts';
import { amountOf } from '../../api/container-resources.ts';
import { KubeError } from '../../lib/kube/errors.ts';
import { restricted } from '../container.ts';
import { stepJob } from '../job.ts';
import { withAdvice } from './advice.ts';
import { assignedIds, readAssignedIds, withAssignedIds } from './user-ids.ts';

const jobFor = (pool = {}, initContainers = [], gatewayResources?) =>
  stepJob(
    anExpedition(),
    aStep(),
    aPool(pool),
    { image: { name: 'chart' }, gatewayResources },
    [],
    [{ initContainers }],
  );
const byName = (
  {
    spec: {
      template: { spec },
    },
  },
  field,
) => Object.fromEntries([...spec.initContainers, ...spec.containers].map((each) => [each.name, each[field]]));
const resourcesFor = (resources, ...rest) => byName(jobFor({ resources }, ...rest), 'resources');

describe('resources', () => {
  test.each([
    ['250m', 0.25],
    [2, 2],
    ['.5', 0.5],
    ['1.5Gi', 1.5 * 2 ** 30],
    ['3k', 3000],
    ['2E', 2e18],
    ['2E3', 2000],
    ['5u', 5e-6],
    ['4GB', Number.NaN],
    ['', Number.NaN],
    [undefined, Number.NaN],
  ])('the quantity %s is %d', (quantity, amount) => expect(amountOf(quantity)).toBe(amount));

  test.each([
    [undefined, { cpu: '250m', memory: '1Gi', 'ephemeral-storage': '4Gi' }, { memory: '4Gi' }],
    [{ requests: { cpu: 2 } }, { cpu: '2', memory: '1Gi' }, { memory: '4Gi' }],
    [{ requests: { memory: '5G' } }, { cpu: '250m', memory: '5G' }, { memory: '5G' }],
    [{ limits: { cpu: '100m', memory: '400Mi' } }, {}, { cpu: '100m', memory: '400Mi' }],
    [{ limits: { 'a.test/gpu': 1 } }, { cpu: '250m', memory: '1Gi' }, { 'a.test/gpu': '1', memory: '4Gi' }],
    [{ requests: { memory: '4GB' } }, { cpu: '250m', memory: '4GB' }, { memory: '4Gi' }],
  ])("the pool's %j give the agent requests of %j and limits of %j", (given, requests, limits) => {
    expect(resourcesFor(given).agent).toEqual({ requests, limits });
  });

  test.each([
    [undefined, undefined, undefined],
    [4, undefined, '1'],
    ['500m', undefined, '500m'],
    ['500m', { requests: { cpu: 2 } }, '2'],
    [4, { limits: { cpu: '200m' } }, '200m'],
  ])("with the agent's CPU limit at %s, a sidecar with %j has %s", (cpu, resources, limit) => {
    const sidecar = { name: 'db', restartPolicy: 'Always', resources };
    const { gateway, db } = resourcesFor({ limits: cpu && { cpu } }, [sidecar], resources);
    expect([gateway.limits.cpu, db.limits.cpu]).toEqual([limit, limit]);
  });

  test("a container that ends before the agent starts has the agent's CPU and memory, and not its devices", () => {
    expect(resourcesFor({ limits: { cpu: 2, 'a.test/gpu': 1 } }, [{ name: 'first' }]).first).toEqual({
      requests: { memory: '1Gi' },
      limits: { cpu: '2', memory: '4Gi' },
    });
  });
});

describe('user ids', () => {
  const range = (users, groups?) =>
    assignedIds({ 'openshift.io/sa.scc.uid-range': users, 'openshift.io/sa.scc.supplemental-groups': groups });

  test.each([
    ['1000650000/10000', undefined, { firstUser: 1000650000, lastUser: 1000659999, fsGroup: 1000650000 }],
    ['5000-5009', '7000/10,9000/10', { firstUser: 5000, lastUser: 5009, fsGroup: 7000 }],
    ...[undefined, '', '0/10', '5000/0', '5000-10', 'many'].map((users) => [users, undefined, undefined]),
  ])('the range %s with the groups %s is %j', (users, groups, ids) => expect(range(users, groups)).toEqual(ids));

  const others = [
    { name: 'first', securityContext: restricted(1000) },
    { name: 'db', securityContext: restricted(999) },
    { name: 'chosen', securityContext: restricted(5007) },
  ];
  const usersIn = (job) => Object.values(byName(job, 'securityContext')).map(({ runAsUser }) => runAsUser);

  test('move into the range, where those that differed still differ', () => {
    const job = withAssignedIds(jobFor({}, others), range('5000/10', '7000/10'));
    expect(usersIn(job)).toEqual([5001, 5000, 5002, 5007, 5000]);
    expect(job.spec.template.spec.securityContext).toMatchObject({ fsGroup: 7000, runAsNonRoot: true });
    expect(byName(job, 'securityContext').agent).toEqual({ ...restricted(5000), runAsGroup: undefined });
  });

  test('stay in a range of one', () => {
    expect(new Set(usersIn(withAssignedIds(jobFor({}, others), range('5000/1'))))).toEqual(new Set([5000]));
  });

  test('are the usual ones where the namespace may not be read, and unknown where it cannot be', async () => {
    const failing = (code) => ({ get: () => Promise.reject(new KubeError(code, 'Any', 'no')) });
    expect(await readAssignedIds(failing(403), 'team')).toBeUndefined();
    await expect(readAssignedIds(failing(503), 'team')).rejects.toThrow('no');
  });
});

test.each([
  [undefined, ['true', 'false']],
  [{ annotations: { 'karpenter.sh/do-not-disrupt': 'false' } }, ['false', 'false']],
  [{ annotations: { 'cluster-autoscaler.kubernetes.io/safe-to-evict': 'true' } }, ['true', 'true']],
  [{ nodeSelector: { 'cloud.google.com/gke-spot': 'true' } }, ['true', undefined]],
])('with the pod settings %j, do-not-disrupt and safe-to-evict are %j', (pod, values) => {
  const { annotations } = jobFor({ pod }).spec.template.metadata;
  const names = ['karpenter.sh/do-not-disrupt', 'cluster-autoscaler.kubernetes.io/safe-to-evict'];
  expect(names.map((name) => annotations[name])).toEqual(values);
});

test.each([
  ['failed quota: q: must specify limits.cpu for: agent,gateway', 'Set resources.limits.cpu'],
  ['failed quota: q: must specify limits.cpu for: agent-proxy', 'that the cluster adds'],
  [
    'spec.containers[0].resources.requests: Invalid value: "250m": must be less than or equal to cpu limit of 200m',
    'resources that fit',
  ],
  [
    'violates PodSecurity "restricted:latest": unrestricted capabilities (container "istio-init")',
    'that the cluster adds',
  ],
  [
    `unable to validate against any security context constraint: [${'provider "anyuid": Forbidden: not usable by user or serviceaccount, '.repeat(12)}provider restricted-v2: runAsUser: Invalid value: 1000]`,
    /runAsUser: Invalid value: 1000.*may get the namespace/,
  ],
  ['exceeded quota: q, requested: pods=1, used: pods=1, limited: pods=1', 'when other pods have made room'],
  [
    'exceeded quota: q, requested: limits.cpu=3,limits.memory=5632Mi, used: limits.cpu=3,limits.memory=0, limited: limits.cpu=4,limits.memory=4Gi',
    'more than the whole quota',
  ],
  ['RuntimeClass "absent" not found', /^RuntimeClass "absent" not found$/],
])('the advice for a refusal: %#', (refusal, advice) => expect(withAdvice(refusal)).toMatch(advice));
