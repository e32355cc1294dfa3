// It also runs by itself in a pod, so it imports nothing but Node's own modules.
import { readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:https';
import { json } from 'node:stream/consumers';
import type { V1Pod } from '@kubernetes/client-node';

/** It sorts before each of our containers, as the statuses of a pod do. */
export const injectedContainer = 'a-proxy';

/** An admission webhook that adds an ordinary container, as a mesh does. That one never ends, and ignores SIGTERM. */
export function injector(certFile: string, keyFile: string): Server {
  return createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, async (request, response) => {
    const review = (await json(request)) as { request: { uid: string; object: V1Pod } };
    const { containers = [], initContainers = [] } = review.request.object.spec ?? {};
    const { image, imagePullPolicy, securityContext, resources } = initContainers[0] ?? containers[0] ?? {};
    const value = {
      name: injectedContainer,
      command: ['sleep', 'infinity'],
      image,
      imagePullPolicy,
      securityContext,
      resources,
    };
    const patch = [
      { op: 'add', path: '/spec/containers/0', value },
      // So that a test need not wait 30 s for it to be killed.
      { op: 'add', path: '/spec/terminationGracePeriodSeconds', value: 3 },
    ];
    const answer = {
      uid: review.request.uid,
      allowed: true,
      patchType: 'JSONPatch',
      patch: btoa(JSON.stringify(patch)),
    };
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', response: answer }));
  });
}

if (import.meta.main) injector('/injector/tls.crt', '/injector/tls.key').listen(8443);
