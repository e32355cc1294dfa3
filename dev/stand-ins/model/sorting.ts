import type { Sorting } from '../../../agent-image/protocol/answers.ts';
import { parseMarkers } from './markers.ts';

type Verdict = Omit<Sorting[number], 'pointId'>;

const label = /The label (.+) was put on the /;
const holdingLabel = /block|hold|needs|wait|wip|do.?not.?merge/i;
const holds = /\bhold (on|off)\b|\b(do not|don['’]t) merge\b|\bnot yet\b|^\W*wait\W*$|\bwait(,? this| for| until)\b/im;
const asksForChange = /\b(please|should|must|wrong|but|rename|call|add|remove|fix|change|use)\b|```suggestion/i;
const asksNothing = /\b(thanks?|thank you|lgtm|looks good|nice|great|preview|coverage|summary|walkthrough)\b|👍/i;

/** Sorts each `### Point ID` of a prompt, for the scripted model and for the simulated agent. */
export function sortByKeywords(prompt: string): Sorting {
  return prompt
    .split(/^### Point /m)
    .slice(1)
    .map((section) => {
      const point = lastQuote('point', section) ?? section.replace(/^.*\n?/, '');
      // Earlier comments of its thread are only context.
      const text = lastQuote('comment', point) ?? point;
      return { pointId: /^\S*/.exec(section)?.[0] ?? '', ...(forced(text) ?? byKeywords(text)) };
    });
}

const lastQuote = (kind: string, text: string) =>
  [...text.matchAll(new RegExp(String.raw`^<(${kind}-\w+)>\n(.*?)\n</\1>$`, 'gms'))].at(-1)?.[2];

/** `[[sort: question]]`, `[[sort: wait]]`, `[[sort: request wait]]`. */
function forced(text: string): Verdict | undefined {
  const marker = parseMarkers(text).findLast(({ name }) => name === 'sort');
  if (!marker) return undefined;
  const words = marker.argument.split(/\W+/);
  const asks = (['request', 'question', 'unsure'] as const).find((word) => words.includes(word));
  return { asks: asks ?? 'nothing', wait: words.includes('wait') };
}

function byKeywords(text: string): Verdict {
  const name = label.exec(text)?.[1];
  if (name) return { asks: 'nothing', wait: holdingLabel.test(name) };
  const wait = holds.test(text);
  if (/\?\s*$/.test(text) && !/\b(please|(can|could) you)\b/i.test(text)) return { asks: 'question', wait };
  if (asksForChange.test(text)) return { asks: 'request', wait };
  return { asks: wait || asksNothing.test(text) ? 'nothing' : 'request', wait };
}
