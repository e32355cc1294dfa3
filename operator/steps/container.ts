import type { Container } from '../lib/kube/objects.ts';

export const restricted = (uid: number): Container['securityContext'] => ({
  runAsUser: uid,
  runAsGroup: uid,
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { drop: ['ALL'] },
});

/** The kubelet expands $(NAME) in a variable or an argument, and takes $$ for a dollar. */
export const literal = (text: string): string => text.split('$').join('$$');
