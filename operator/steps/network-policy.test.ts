import { expect, test } from 'vitest';
import { anExpedition, aPool, aStep } from '../../dev/simulation/fixtures.ts';
import { stepJob } from './job.ts';
import { poolNetworkPolicy } from './network-policy.ts';

const specFor = (egress?) =>
  poolNetworkPolicy(aPool({ networkPolicy: { egress } }), ['192.0.2.10', '2001:db8::a']).spec;

test("selects the pool's pods and lets nothing in", () => {
  const { podSelector, policyTypes, ingress } = specFor();
  const job = stepJob(anExpedition(), aStep(), aPool(), { image: { name: 'chart', pullPolicy: 'Never' } });
  expect(job.spec.template.metadata.labels).toMatchObject(podSelector.matchLabels);
  expect(podSelector.matchLabels['expedition.dev/pool']).toBe('default');
  expect([policyTypes, ingress]).toEqual([['Ingress', 'Egress'], undefined]);
});

test('by default, link-local addresses are closed but for DNS', () => {
  const [dns, ...rest] = specFor().egress;
  expect(dns.ports.map(({ port }) => port)).toEqual([53, 53]);
  expect(rest.flatMap(({ to }) => to).flatMap(({ ipBlock }) => ipBlock ?? [])).toEqual([
    { cidr: '0.0.0.0/0', except: ['169.254.0.0/16'] },
    { cidr: '::/0', except: ['fe80::/10', 'fd00:ec2::254/128'] },
  ]);
});

test.each([
  [[], []],
  [
    [{ cidr: '192.0.2.0/24', ports: [443] }],
    [{ to: [{ ipBlock: { cidr: '192.0.2.0/24' } }], ports: [{ protocol: 'TCP', port: 443 }] }],
  ],
  [[{ cidr: '128.0.0.0/1' }], [{ to: [{ ipBlock: { cidr: '128.0.0.0/1', except: ['169.254.0.0/16'] } }] }]],
  [[{ podSelector: { matchLabels: { a: 'b' } } }], [{ to: [{ podSelector: { matchLabels: { a: 'b' } } }] }]],
])('egress %j is all that is open besides DNS', (egress, expected) => {
  expect(specFor(egress).egress.slice(2)).toEqual(expected);
});

test("a limit on egress leaves DNS open to the cluster's resolvers, and to no other address", () => {
  const [dns, openShift] = specFor([]).egress;
  expect(dns.to.flatMap(({ ipBlock }) => ipBlock?.cidr ?? [])).toEqual([
    '169.254.0.0/16',
    '192.0.2.10/32',
    '2001:db8::a/128',
  ]);
  expect(openShift).toMatchObject({
    to: [{ namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'openshift-dns' } } }],
    ports: [{ port: 5353 }, { port: 5353 }],
  });
});
