import { expeditions } from '../../../operator/api/resources.ts';
import { isConditionTrue } from '../../../operator/lib/kube/conditions.ts';
import { waitFor } from '../../machine/wait.ts';
import { note } from '../figure.ts';
import type { Measure } from '../measure.ts';
import { startRig } from '../rig.ts';

const count = 30;

/** The updates and reviews that it takes to merge 30 issues into a branch that must be up to date. */
export const landing: Measure = async (bench) => {
  await using rig = await startRig(bench);
  const implemented = Promise.withResolvers<undefined>();
  const scene = await rig.scene({
    flags: { 'poll-interval': '5s', 'forge-write-interval': '0s' },
    repository: { rules: [{ upToDate: true, requiredChecks: [{ name: 'test' }] }] },
    script: (step) => (step.kind === 'Implement' ? step.pod.run().then(() => implemented.promise) : undefined),
  });
  const { github, repo, agent } = scene;
  for (let index = 0; index < count; index++) {
    const issue = await github.createIssue({ repo, as: 'alice', title: `Task ${index}` });
    await scene.start(`landing-${index}`, { issue });
  }
  await waitFor('every first step', () => agent.steps.length === count, { timeoutMs: 300_000 });
  // The worst case: all begin at one commit, which is no longer the tip when the first is ready.
  const pushed = Promise.withResolvers<void>();
  const { push } = agent;
  let pushes = 0;
  agent.push = async (...edit) => {
    const result = await push(...edit);
    if (++pushes === count) {
      await github.push({ repo, as: 'acme', branch: 'main', files: { 'other.txt': 'unrelated\n' } });
      pushed.resolve();
    }
    await pushed.promise;
    return result;
  };
  implemented.resolve(undefined);

  const stalled = new Set<string>();
  const isOver = async () => {
    const all = await scene.list(expeditions);
    const stalls = all.filter(({ status }) => isConditionTrue(status?.conditions, 'Stalled'));
    for (const { metadata, status } of stalls) stalled.add(`${metadata.name}: ${status?.message}`);
    return all.every((each) => each.status?.finishedAt || stalls.includes(each));
  };
  await waitFor('all to end or stall', isOver, { timeoutMs: 1_200_000, intervalMs: 1000 });

  const steps = (kind: string) => agent.steps.filter((step) => step.kind === kind).length;
  const requests = await github.requests({ path: `/repos/${repo}/pulls/` });
  const byForge = requests.filter(({ path }) => path.endsWith('/update-branch')).length;
  const edits = requests.filter(({ method }) => method === 'PATCH').length;
  const merged = (await scene.list(expeditions)).filter(({ status }) => status?.phase === 'Succeeded').length;
  note(`${byForge} updates by the forge, ${steps('Update')} by a step, and ${steps('Review')} reviews`);
  note(`${merged} merged, ${stalled.size} stalls, and ${edits} edits of a description`);
  for (const stall of stalled) note(stall);
  if (merged < count) throw new Error(`Only ${merged} of ${count} were merged.`);
  return { value: byForge + steps('Update') + steps('Review'), floor: 2 * count, unit: 'updates and reviews' };
};
