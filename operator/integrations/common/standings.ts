import { Memo } from '../../lib/http/memo.ts';
import type { Standing } from '../../ports/tracker.ts';

const CROWD = 10;
const STRANGER_MAX_AGE = 60 * 60_000;

export type StandingOf = (login: string) => Standing;

/** `said` has an entry for each thing that someone wrote on the pull request. */
export type Standings = (number: number, said: { author: string; id: number | string }[]) => Promise<StandingOf>;

/**
 * Each look-up is a request, and anyone can comment on a public repository. So in a crowd, a stranger is looked up
 * again only when they have said something new, or after an hour. Nobody else's standing is kept that long.
 */
export function standings(lookUp: (login: string) => Promise<Standing>): Standings {
  const earlier = new Memo<Standing>(STRANGER_MAX_AGE);
  return async (number, said) => {
    const byAuthor = Map.groupBy(said, ({ author }) => author);
    const found = new Map<string, Standing>();
    for (const [login, theirs] of byAuthor) {
      const version = `${theirs.length} ${theirs.at(-1)?.id}`;
      const known = byAuthor.size > CROWD && (await earlier.get(`${number} ${login}`, () => lookUp(login), version));
      found.set(login, known === 'stranger' ? known : await lookUp(login));
    }
    return (login) => found.get(login) ?? 'stranger';
  };
}
