import * as z from 'zod';
import { cel, keyedByName, matching, objectName, reference } from './fields.ts';

const asInKubernetes = z.looseObject({});

const keySelector = z.object({
  name: objectName.describe('The object, in this namespace.'),
  key: z.string().min(1).max(253).describe('The key in it.'),
});

export const variableName = matching(/^[A-Za-z_][A-Za-z0-9_]*$/, 128, 'must be the name of an environment variable');

const envVar = cel(
  z.object({
    name: variableName.describe('The variable.'),
    value: z.string().max(32_768).optional().describe('Taken literally: `$(VAR)` is not expanded.'),
    valueFrom: cel(
      z.object({
        secretKeyRef: keySelector.optional().describe('A key of a Secret. The agent can read it.'),
        configMapKeyRef: keySelector.optional().describe('A key of a ConfigMap.'),
      }),
      {
        rule: 'has(self.secretKeyRef) != has(self.configMapKeyRef)',
        message: 'set exactly one of secretKeyRef and configMapKeyRef',
      },
    )
      .optional()
      .describe('Where the value comes from.'),
  }),
  { rule: 'has(self.value) != has(self.valueFrom)', message: 'set exactly one of value and valueFrom' },
);

const volume = cel(
  z.object({
    name: matching(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, 50, 'must be lower-case letters, digits and "-"').describe(
      'Unique in the pool.',
    ),
    mountPath: matching(/^\/[^:]+$/, 256, 'must be an absolute path').describe('Where the agent sees it.'),
    readOnly: z.boolean().default(false).describe('Mount it read-only.'),
    configMap: reference.optional().describe('A ConfigMap.'),
    secret: z
      .object({ secretName: objectName.describe('Its name.') })
      .optional()
      .describe('A Secret. The agent can read it.'),
    persistentVolumeClaim: z
      .object({ claimName: objectName.describe('Its name.') })
      .optional()
      .describe('An existing claim. Steps that judge get it too, so mount it read-only if you can.'),
    emptyDir: asInKubernetes.optional().describe('Scratch space.'),
  }),
  {
    rule: '[has(self.configMap), has(self.secret), has(self.persistentVolumeClaim), has(self.emptyDir)].exists_one(x, x)',
    message: 'set exactly one of configMap, secret, persistentVolumeClaim and emptyDir',
  },
);

const stringMap = z.record(z.string(), z.string());

export const agentPod = z.object({
  labels: stringMap.optional().describe('Extra labels.'),
  annotations: stringMap.optional().describe('Extra annotations.'),
  nodeSelector: stringMap.optional().describe('As in a Pod.'),
  tolerations: z.array(asInKubernetes).max(32).optional().describe('As in a Pod.'),
  affinity: asInKubernetes.optional().describe('As in a Pod.'),
  priorityClassName: objectName.optional().describe('As in a Pod.'),
  runtimeClassName: objectName.optional().describe('As in a Pod; for a sandbox such as gVisor or Kata.'),
  imagePullSecrets: z.array(reference).max(8).optional().describe('As in a Pod.'),
  env: z.array(envVar).max(64).meta(keyedByName).optional().describe('For the agent container, never the gateway.'),
  volumes: z.array(volume).max(16).meta(keyedByName).optional().describe('For the agent container, never the gateway.'),
});

const cidr = cel(z.string().max(43), { rule: 'isCIDR(self)', message: 'must be a CIDR such as 192.0.2.0/24' });

const egressRule = cel(
  z.object({
    cidr: cidr.optional().describe('An address range. One that contains the link-local range leaves that closed.'),
    namespaceSelector: asInKubernetes.optional().describe('As in a NetworkPolicy.'),
    podSelector: asInKubernetes.optional().describe('As in a NetworkPolicy.'),
    ports: z.array(z.int().min(1).max(65_535)).max(16).optional().describe('TCP ports. Absent: all.'),
  }),
  {
    rule: 'has(self.cidr) != (has(self.namespaceSelector) || has(self.podSelector))',
    message: 'set either cidr or selectors',
  },
);

export const agentNetworkPolicy = z.object({
  enabled: z.boolean().default(true).describe('Keep a NetworkPolicy that denies ingress and link-local egress.'),
  egress: z
    .array(egressRule)
    .max(32)
    .optional()
    .describe(
      'If set, the only destinations besides DNS. It binds the gateway too, so list the forge and the model provider.',
    ),
});
