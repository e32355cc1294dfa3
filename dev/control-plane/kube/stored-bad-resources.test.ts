import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, inject, test } from 'vitest';
import { parse } from 'yaml';
import { agentPoolSchema } from '../../../operator/api/agent-pool.ts';
import { agentPools } from '../../../operator/api/resources.ts';
import { checkout } from '../../machine/paths.ts';
import { connect, createNamespace } from '../access.ts';
import { eventually } from '../eventually.ts';

const client = connect(inject('controlPlane'));
afterAll(() => client.close());

test('a pool whose resources were stored unchecked can still be read, edited and given a status', async ({
  onTestFinished,
}) => {
  // Under a group of its own, since other tests share the real CRD.
  const namespace = await createNamespace(client);
  const pools = { ...agentPools, group: `${namespace}.example.test` };
  const definitions = {
    group: 'apiextensions.k8s.io',
    version: 'v1',
    plural: 'customresourcedefinitions',
    kind: 'CustomResourceDefinition',
  };
  const { spec } = parse(readFileSync(join(checkout, 'crds/agentpools.expedition.dev.yaml'), 'utf8'));
  const names = { kind: pools.kind, plural: pools.plural };
  const checked = {
    metadata: { name: `${pools.plural}.${pools.group}` },
    spec: { ...spec, group: pools.group, names },
  };
  const unchecked = JSON.parse(JSON.stringify(checked), (key, value) =>
    key === 'x-kubernetes-validations' ? undefined : value,
  );
  await client.apply(definitions, unchecked);
  onTestFinished(() => client.delete(definitions, checked.metadata));

  const resources = { requests: { cpu: 2, mem: '1Gi' }, limits: { cpu: 1, memory: '4GB' } };
  const create = (name) =>
    client.create(pools, {
      metadata: { namespace, name },
      spec: { provider: { secretRef: { name: 'key' } }, resources },
    });
  const { metadata } = await eventually(() => create('old'));
  await client.apply(definitions, checked);
  await eventually(() => expect(create(crypto.randomUUID())).rejects.toThrow('above its limit'));

  const edited = await client.patch(pools, metadata, { spec: { suspend: true } });
  const stored = await client.updateStatus(pools, { ...edited, status: { running: 1 } });
  expect(agentPoolSchema.parse(stored)).toMatchObject({ spec: { resources, suspend: true }, status: { running: 1 } });
});
