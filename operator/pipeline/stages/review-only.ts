import { plural, short } from '../../lib/text/wording.ts';
import { end, pass, type StageResult } from '../stage-result.ts';
import type { GateSituation } from './gate.ts';
import { reviewHead } from './reviewers.ts';
import { publishVerdict } from './verdict.ts';

/** The whole of the review mission: say what the reviewers find, and change nothing. */
export function reviewOnly(situation: GateSituation): StageResult {
  const { repo, pullRequest } = situation;
  if (pullRequest.state === 'merged')
    return end('Skipped', 'MergedByPerson', 'It was merged before the review was done.');
  // A review was asked for, whatever the repository does with our own pull requests.
  const reviewResult = reviewHead({ ...situation, repo: { ...repo, review: { ...repo.review, agent: true } } });
  if (reviewResult.type === 'wait') return reviewResult;
  const found = `${plural(reviewResult.findings.length + reviewResult.lesser.length, 'finding')} on ${short(pullRequest.headSha)}: ${pullRequest.url}`;
  return publishVerdict(situation, reviewResult, false) ?? pass('ReviewPosted', `Posted ${found}`);
}
