import { expect, test } from 'vitest';
import { anExpedition, aPool, aStep } from '../../../dev/simulation/fixtures.ts';
import { stepKinds } from '../../pipeline/step-kinds.ts';
import { stepJob } from '../job.ts';
import { services } from './services.ts';

const db = { name: 'db', image: 'postgres:17', port: 5432 };
const provided = (list, kind = 'Implement') =>
  services({ repo: { spec: { environment: { services: list } } }, step: aStep({ kind }) });
const sidecar = (fields) => provided([{ ...db, ...fields }]).pod.initContainers[0];

test("only the steps that run none of the repository's code go without services", () => {
  const without = Object.keys(stepKinds).filter((kind) => !provided([db], kind).pod);
  expect(without).toEqual(['Shape', 'Salvage', 'Review', 'SortRemarks', 'Breakdown', 'Design', 'DesignReview']);
  expect(provided([])).toEqual({});
});

test("a service starts once the gateway listens, and has no volume and none of the pool's variables", () => {
  const pool = aPool({
    pod: { env: [{ name: 'A', value: 'b' }], volumes: [{ name: 'v', mountPath: '/v', emptyDir: {} }] },
  });
  const job = stepJob(anExpedition(), aStep(), pool, { image: { name: 'chart' } }, [], [provided([db]).pod]);
  const [gateway, service] = job.spec.template.spec.initContainers;
  expect(gateway.lifecycle.postStart.exec.command.at(-1)).toContain('7420');
  expect(job.spec.template.spec.terminationGracePeriodSeconds).toBe(10);
  expect(service).toMatchObject({ name: 'service-db', restartPolicy: 'Always' });
  expect([service.volumeMounts, service.env, service.envFrom]).toEqual([undefined, undefined, undefined]);
});

test('its command, arguments and variables are taken literally', () => {
  expect(sidecar({ command: ['$(A)'], args: ['$$'], env: [{ name: 'A', value: 'pa$(B)' }] })).toMatchObject({
    command: ['$$(A)'],
    args: ['$$$$'],
    env: [{ name: 'A', value: 'pa$$(B)' }],
  });
});

test.each([
  [{}, 999],
  [{ image: 'redis:8-alpine' }, 999],
  [{ image: 'mirror.test:5000/library/postgres:17-alpine3.22' }, 70],
  [{ image: 'postgres:alpine', runAsUser: 1001 }, 1001],
])('%j runs as %i', (fields, uid) => {
  expect(sidecar(fields).securityContext.runAsUser).toBe(uid);
});

test('a request alone keeps the default limit', () => {
  expect(sidecar({ resources: { requests: { memory: '64Mi' } } }).resources).toEqual({
    requests: { cpu: '100m', memory: '64Mi' },
    limits: { memory: '1Gi' },
  });
});

test('the brief says where it is and how it was started', () => {
  const env = [{ name: 'POSTGRES_PASSWORD', value: 'two\nlines' }];
  expect(provided([{ ...db, env, readyTimeout: '20s' }]).brief.services).toEqual([
    { ...db, readyTimeoutMs: 20_000, variables: 'POSTGRES_PASSWORD="two\\nlines"' },
  ]);
});
