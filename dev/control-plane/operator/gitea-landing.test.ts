import { describe, expect, test } from 'vitest';
import { useGitea } from '../../gitea/use-gitea.ts';
import { signIn } from '../../stand-ins/contracts/gitea-browser.ts';
import { eventually } from '../eventually.ts';
import { useScene } from './harness/use-scene.ts';

const gitea = useGitea();
const scene = await useScene({ flags: { 'poll-interval': '2s' } });

describe.concurrent('on a real Gitea that blocks outdated branches', { timeout: 300_000 }, () => {
  // Only an admin can read the rule. Any other account learns of it from a refused merge.
  test.each(['write', 'admin'])('approvals and reviews stand over its own update (%s access)', async (access) => {
    const { repo, token } = await gitea.repository(access);
    await repo.protect({ enable_push: true, block_on_outdated_branch: true });
    await scene.applySecret(access, { token });
    await scene.applyRepo(access, {
      ...{ url: `${gitea.server().url}/${repo.fullName}`, forge: 'gitea', secretRef: { name: access } },
      ci: { required: false, gracePeriod: '0s', settleTime: '0s' },
      merge: { policy: 'Approval' },
    });
    await scene.ready('repo', access);
    const both = await Promise.all([1, 2].map((n) => scene.start(`${access}-${n}`, { repoRef: { name: access } })));
    const reviewed = await Promise.all(
      both.map(async (each) => (await each.reaches('AwaitingApproval')).status.pullRequest),
    );

    await repo.commit('main', { 'other.txt': 'unrelated\n' });
    // Until Gitea has noticed, it merges an outdated branch all the same. Only its page says when it has.
    const browser = await signIn(repo, 'writer');
    for (const { number } of reviewed)
      await eventually(async () => expect(await browser(`/pulls/${number}`)).toMatch(/because it.{1,6}s outdated/));
    await repo.request('PATCH', '/branch_protections/main', { required_approvals: 1 });
    for (const { number, headSha } of reviewed)
      await repo.review(number, { event: 'APPROVED', commit_id: headSha }, 'writer');

    for (const [index, expedition] of both.entries()) {
      const { status } = await expedition.reaches('Merged');
      expect(status.steps.map(({ kind }) => kind)).toEqual(['Implement', 'Review']);
      expect(status.internal.landing.same).toEqual([status.pullRequest.headSha, reviewed[index].headSha]);
      expect(await expedition.events()).not.toContainEqual(expect.stringMatching(/^Warning/));
    }
  });
});
