import { describe, expect, test } from 'vitest';
import { useScene } from './harness/use-scene.ts';

const scene = await useScene({
  watchedRepo: {
    review: { agent: false },
    environment: {
      services: [
        { name: 'db', image: 'postgres:17', port: 5432 },
        { name: 'a', image: 'a' },
        { name: 'b', image: 'b' },
      ],
    },
  },
});

const outcomes = ({ status }) => status.steps.map(({ kind, state, reason }) => `${kind} ${reason ?? state}`);

describe.concurrent('a service', () => {
  test('that dies stops the step, which is not tried again', async () => {
    const expedition = await scene.start('dies', {}, async (step) => {
      await step.pod.run();
      step.pod.appendLog('service-db', 'LOG: database system is shut down');
      await step.pod.exit('service-db', { exitCode: 0 });
      return step.hold();
    });
    const failed = await expedition.reaches('ServiceFailed');
    expect(outcomes(failed)).toEqual(['Implement ServiceFailed']);
    expect(failed.status.message).toContain(
      'The service db exited with 0. Its log ends: "LOG: database system is shut down".',
    );
  });

  test('that never opens its port is named with the end of its log', async () => {
    const message = 'The service db did not open port 5432 within 180 s.';
    const expedition = await scene.start('deaf', {}, ({ pod }) => {
      pod.appendLog('service-db', 'listening on port 5433');
      return { report: { outcome: 'Failed', cause: 'ServiceFailed', service: 'db', message } };
    });
    const failed = await expedition.reaches('ServiceFailed');
    expect(outcomes(failed)).toEqual(['Implement ServiceFailed']);
    expect(failed.status.message).toContain(`${message} Its log ends: "listening on port 5433".`);
  });
});
