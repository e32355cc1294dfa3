import { BlockList, isIPv6 } from 'node:net';
import type { AgentPool } from '../api/agent-pool.ts';
import { labels, managedByUs } from '../api/group.ts';
import { labelValue, networkPolicyName } from '../api/names.ts';
import { agentPools } from '../api/resources.ts';
import type { NetworkPolicy } from '../lib/kube/objects.ts';
import { controllerReference } from '../lib/kube/objects.ts';
import { typeMetaOf } from '../lib/kube/resources.ts';

type EgressRule = NonNullable<NonNullable<NetworkPolicy['spec']>['egress']>[number];

const linkLocalV4 = '169.254.0.0/16';
/** Cloud metadata services hand out the node's credentials there. The last is the one of EC2 over IPv6. */
const closedRanges = [linkLocalV4, 'fe80::/10', 'fd00:ec2::254/128'];

function parse(cidr: string) {
  const [address = '', bits] = cidr.split('/');
  return { address, bits: Number(bits), family: isIPv6(address) ? 'ipv6' : 'ipv4' } as const;
}

function contains(outerCidr: string, innerCidr: string): boolean {
  const [outer, inner] = [parse(outerCidr), parse(innerCidr)];
  if (outer.family !== inner.family || outer.bits >= inner.bits) return false;
  const range = new BlockList();
  range.addSubnet(outer.address, outer.bits, outer.family);
  return range.check(inner.address, inner.family);
}

function addresses(cidr: string) {
  const except = closedRanges.filter((closed) => contains(cidr, closed));
  return { ipBlock: { cidr, ...(except.length > 0 && { except }) } };
}

/** Some network plugins never match a pod by its address. */
const everyPod = { namespaceSelector: {} };

const dnsPorts = (port: number) => ['UDP', 'TCP'].map((protocol) => ({ protocol, port }));

/** A resolver on the node is no pod, and is named by its address: port 53 to any address would be a way out. */
const dns = (servers: string[]): EgressRule => ({
  to: [
    everyPod,
    { ipBlock: { cidr: linkLocalV4 } },
    ...servers.map((server) => ({ ipBlock: { cidr: `${server}/${isIPv6(server) ? 128 : 32}` } })),
  ],
  ports: dnsPorts(53),
});

/** A policy sees the port of the pod, and not that of its Service. */
const openShiftDns: EgressRule = {
  to: [{ namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'openshift-dns' } } }],
  ports: dnsPorts(5353),
};

export function poolNetworkPolicy(pool: AgentPool, dnsServers: string[]): NetworkPolicy {
  const { name, namespace } = pool.metadata;
  const allowed = pool.spec.networkPolicy.egress?.map(
    ({ cidr, ports, ...selectors }): EgressRule => ({
      to: [cidr ? addresses(cidr) : selectors],
      ...(ports?.length && { ports: ports.map((port) => ({ protocol: 'TCP', port })) }),
    }),
  );
  return {
    metadata: {
      name: networkPolicyName(pool),
      namespace,
      labels: managedByUs,
      ownerReferences: [controllerReference(typeMetaOf(agentPools), pool.metadata)],
    },
    spec: {
      podSelector: { matchLabels: { ...managedByUs, [labels.pool]: labelValue(name) } },
      policyTypes: ['Ingress', 'Egress'],
      egress: allowed
        ? [dns(dnsServers), openShiftDns, ...allowed]
        : [dns([]), { to: [addresses('0.0.0.0/0'), addresses('::/0'), everyPod] }],
    },
  };
}
