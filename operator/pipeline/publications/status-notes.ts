import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import { isConditionTrue } from '../../lib/kube/conditions.ts';
import { inertLine } from '../../lib/text/inert.ts';
import { listed } from '../../lib/text/wording.ts';

const maxNamed = 5;

/** The list under the status table. Each note is one line of Markdown, in which other people's text is already inert. */
export function notesFor({ internal, conditions }: ExpeditionStatus): string[] {
  const { entries = [], unlistedBots = [] } = internal?.remarks ?? {};
  const passedOver = entries
    .toSorted((a, b) => a.seenAt.localeCompare(b.seenAt))
    .flatMap(({ shownAs }) => shownAs ?? [])
    .toReversed();
  const bots = unlistedBots.map((login) => inertLine(login, 60));
  const whyAnew = internal?.landing?.whyAnew;
  const notes = whyAnew ? [inertLine(whyAnew)] : [];
  if (passedOver.length > 0) {
    // Nobody listens after the merge.
    const remedy = isConditionTrue(conditions, 'Merged')
      ? ''
      : ' If that is wrong, say again what you want, or comment `/hold`.';
    notes.push(`Nothing to act on in ${listed(passedOver, maxNamed)}.${remedy}`);
  }
  if (bots.length > 0)
    notes.push(
      `The comments of ${listed(bots)} are not acted on. Whoever runs the operator can list a bot in \`review.bots\`.`,
    );
  return notes;
}
