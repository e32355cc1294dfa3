import { annotations } from '../../api/group.ts';
import type { Choice } from '../../api/notification.ts';
import type { QuestionTarget } from '../../api/state/notify.ts';
import type { WatchedRepo } from '../../api/watched-repo.ts';
import { findCondition } from '../../lib/kube/conditions.ts';
import { short } from '../../lib/text/wording.ts';
import { isApproved, isDenied } from '../../pipeline/consent.ts';
import { sameChange } from '../../pipeline/same-change.ts';
import { heldMail } from './mail.ts';
import { issueTitleOf, type MessageFields, nameOf } from './snapshot.ts';
import { byAnnotation, type Scene, type Settlement, type Topic } from './topic.ts';

const commits: Topic<Extract<QuestionTarget, { sha: string }>> = {
  questions: ({ repo, expeditions }) =>
    expeditions.flatMap((each) => {
      const { metadata, status } = each;
      const { reason } = findCondition(status.conditions, 'Succeeded') ?? {};
      if (!status.pullRequest || (reason !== 'AwaitingApproval' && reason !== 'ProtectedPath')) return [];
      const { headSha, url } = status.pullRequest;
      // A clean merge of the base branch leaves the question as it was.
      const sha = sameChange(status).at(-1) ?? headSha;
      const subject = { expedition: metadata.name, uid: metadata.uid, sha };
      if (commits.settlement(subject, { repo, expeditions: [each] })) return [];
      const title = `${nameOf(repo, metadata.name)} needs approval of ${short(sha)}`;
      const text = [issueTitleOf(each), status.message];
      return [
        { subject, facts: { events: ['ApprovalNeeded'], reason, title, text, url, sha, expedition: metadata.name } },
      ];
    }),
  settlement(subject, { repo, expeditions }) {
    const expedition = expeditions.find(({ metadata }) => metadata.uid === subject.uid);
    if (!expedition) return { text: 'The Expedition was deleted.' };
    const { finishedAt, conditions } = expedition.status;
    if (isDenied(expedition, subject.sha)) return byAnnotation('deny');
    if (isApproved(expedition, subject.sha)) return byAnnotation('approve');
    if (!sameChange(expedition.status).includes(subject.sha)) return { text: 'A newer commit has replaced this one.' };
    if (finishedAt) return { text: 'The Expedition has ended.' };
    const needless = findCondition(conditions, 'Approved')?.status === 'True' || repo.spec.merge.policy === 'Manual';
    return needless ? { text: 'It no longer waits for an approval.' } : undefined;
  },
  annotation: ({ sha }, verdict) => ({ [annotations[verdict]]: sha }),
  describe: ({ sha }) => short(sha),
};

const topicOf = (subject: QuestionTarget): Topic<QuestionTarget> => ('sha' in subject ? commits : heldMail);

/** What waits for a person's yes or no. */
export const questionsIn = (scene: Scene): { subject: QuestionTarget; facts: MessageFields }[] => [
  ...commits.questions(scene),
  ...heldMail.questions(scene),
];

export const settlementOf = (subject: QuestionTarget, scene: Scene): Settlement | undefined =>
  topicOf(subject).settlement(subject, scene);

export const annotationFor = (subject: QuestionTarget, verdict: Choice, repo: WatchedRepo): Record<string, string> =>
  topicOf(subject).annotation(subject, verdict, repo);

export const describeSubject = (subject: QuestionTarget): string => topicOf(subject).describe(subject);
