const apiVersion = 'admissionregistration.k8s.io/v1';
const podCreation = [{ apiGroups: [''], apiVersions: ['v1'], operations: ['CREATE'], resources: ['pods'] }];
const only = (namespace: string) => ({ matchLabels: { 'kubernetes.io/metadata.name': namespace } });

/** What OpenShift puts on a namespace. The two differ here, so that a test can tell them apart. */
export const assignedRanges = {
  'openshift.io/sa.scc.uid-range': '1000650000/10000',
  'openshift.io/sa.scc.supplemental-groups': '1000670000/10000',
};

/**
 * The rules of OpenShift's restricted-v2 that go beyond the restricted Pod Security level: MustRunAsRange for users, and
 * MustRunAs for fsGroup, which allows only the first id of its block. OpenShift fills in an id that is absent.
 */
export function restrictedV2(namespace: string): object[] {
  const metadata = { name: `restricted-v2-${namespace}` };
  const block = (name: string) =>
    `namespaceObject.metadata.annotations['openshift.io/sa.scc.${name}'].split('/').map(n, int(n))`;
  const inRange = (owner: string) =>
    `${owner}.?securityContext.?runAsUser.optMap(id, id >= variables.users[0] && id < variables.users[0] + variables.users[1]).orValue(true)`;
  const rule = (expression: string, field: string) => ({
    expression,
    message: `unable to validate against any security context constraint: ${field} is not allowed`,
  });
  return [
    {
      ...{ apiVersion, kind: 'ValidatingAdmissionPolicy', metadata },
      spec: {
        matchConstraints: { namespaceSelector: only(namespace), resourceRules: podCreation },
        variables: [
          { name: 'users', expression: block('uid-range') },
          { name: 'groups', expression: block('supplemental-groups') },
          { name: 'containers', expression: 'object.spec.containers + object.spec.?initContainers.orValue([])' },
        ],
        validations: [
          rule(`${inRange('object.spec')} && variables.containers.all(c, ${inRange('c')})`, 'runAsUser'),
          rule('object.spec.?securityContext.?fsGroup.orValue(variables.groups[0]) == variables.groups[0]', 'fsGroup'),
        ],
      },
    },
    {
      ...{ apiVersion, kind: 'ValidatingAdmissionPolicyBinding', metadata },
      spec: { policyName: metadata.name, validationActions: ['Deny'] },
    },
  ];
}

/** Sends the new pods of a namespace through the injector. */
export function injection(namespace: string, clientConfig: object): object {
  const webhook = { name: 'injector.example.test', sideEffects: 'None', admissionReviewVersions: ['v1'] };
  return {
    ...{ apiVersion, kind: 'MutatingWebhookConfiguration', metadata: { name: `injector-${namespace}` } },
    webhooks: [{ ...webhook, clientConfig, namespaceSelector: only(namespace), rules: podCreation }],
  };
}

/** A pod that meets the restricted Pod Security level, for asking whether a policy is in force yet. */
export function probePod(name: string, image: string, podContext: object = {}, container: object = {}) {
  const securityContext = { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } };
  const resources = { requests: { cpu: '50m' }, limits: { cpu: '1', memory: '128Mi' } };
  return {
    ...{ apiVersion: 'v1', kind: 'Pod', metadata: { name, labels: { app: name } } },
    spec: {
      securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' }, ...podContext },
      containers: [{ name, image, securityContext, resources, ...container }],
    },
  };
}
