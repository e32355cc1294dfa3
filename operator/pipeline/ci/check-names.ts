import { maxCheckName } from '../../api/internal/checks.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { listed } from '../../lib/text/wording.ts';
import type { Check } from '../../ports/forge.ts';

export const namesOf = (checks: Pick<Check, 'name'>[]): string =>
  listed([...new Set(checks.map(({ name }) => oneLine(name, 80)))]);

export const storable = (name: string): string => oneLine(name, maxCheckName);

/** What stays of a check's name from commit to commit: not the event, the commit's id or a build's number. */
export function steadyName({ job, name }: Check, sha: string): string {
  const withoutCommit = (job ?? name).replace(/[0-9a-f]{7,64}/gi, (id) =>
    sha.startsWith(id.toLowerCase()) ? '*' : id,
  );
  return storable(withoutCommit.replace(/#\d+/g, '#*'));
}
