import type { Expedition } from '../api/expedition.ts';
import { annotations } from '../api/group.ts';
import { answerOf } from './reads.ts';
import { isListed } from './remarks/collect.ts';
import { sameChange } from './same-change.ts';
import type { Situation, StageSituation } from './situation.ts';

type Annotated = { metadata: Pick<Expedition['metadata'], 'annotations'> };
type Subject = Annotated & Pick<Expedition, 'status'>;

const shortestSha = 7;

const shaIn = ({ metadata }: Annotated, annotation: string): string =>
  metadata.annotations?.[annotation]?.trim().toLowerCase() ?? '';

/** It takes the whole SHA, because an agent could make a commit that shares a short one. */
const approves = (expedition: Annotated, sha: string): boolean => shaIn(expedition, annotations.approve) === sha;

/** A short SHA will do: to deny too much is safe. */
function denies(expedition: Annotated, sha: string): boolean {
  const denied = shaIn(expedition, annotations.deny);
  return denied.length >= shortestSha && sha.startsWith(denied);
}

function equalsOf({ status }: Subject, sha: string): string[] {
  const same = sameChange(status);
  return same.includes(sha) ? same : [sha];
}

/** By annotation: this commit, or one that it is proven to equal. */
export const isApproved = (expedition: Subject, sha: string): boolean =>
  equalsOf(expedition, sha).some((each) => approves(expedition, each));

export const isDenied = (expedition: Subject, sha: string): boolean =>
  equalsOf(expedition, sha).some((each) => denies(expedition, each));

export const hasDenial = (expedition: Annotated): boolean => shaIn(expedition, annotations.deny) !== '';

/** One of the two annotations names this very commit. */
export const isNamed = (expedition: Annotated, sha: string): boolean =>
  approves(expedition, sha) || denies(expedition, sha);

/** The annotations with the status as it is being decided. */
export const asDecided = ({ expedition, status }: Situation): Subject => ({ metadata: expedition.metadata, status });

export interface Approval {
  /** A login. Absent: the annotation. */
  by?: string;
  sha: string;
}

/** People's approvals of the head and of what it is proven to equal. A review bot is no person. */
export function approvalsOf({ expedition, status, observed, repo }: StageSituation): Approval[] {
  const same = sameChange(status);
  const onForge = (answerOf(observed.forge.feedback)?.verdicts ?? []).filter(
    ({ verdict, author, sha }) => verdict === 'approved' && same.includes(sha) && !isListed(repo.review.bots, author),
  );
  return [
    ...same.filter((sha) => approves(expedition, sha)).map((sha) => ({ sha })),
    ...onForge.map(({ author, sha }) => ({ by: author, sha })),
  ];
}
