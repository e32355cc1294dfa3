import { inForce } from './conditions.ts';
import { parseMarkers } from './markers.ts';
import { saidIn } from './request.ts';
import { sortByKeywords } from './sorting.ts';
import { type AnswerField, pointIdsOf, resultsOf, type Step, taskOf } from './step.ts';

/** What the model answers in each kind of step that changes no code, unless an `answer` marker says otherwise. */
export const defaultAnswers: Record<AnswerField, (step: Step) => object> = {
  findings: (step) =>
    inForce(step, 'finding').flatMap((argument) => {
      const [, priority, file, line, text] = /^P([0-4]) (?:(\S+):(\d+) )?(.+)$/.exec(argument) ?? [];
      return text ? [{ priority: Number(priority), file, line: line ? Number(line) : undefined, text }] : [];
    }),
  shaping: () => ({ score: 80, gaps: [], mission: 'implement' }),
  acceptance: (step) =>
    pointIdsOf(step).map((pointId) => ({ pointId, verdict: 'VERIFIED', evidence: 'The scripted model says so.' })),
  bugs: (step) =>
    inForce(step, 'bug').flatMap((argument) => {
      const [, priority, title] = /^P([0-4]) (.+)$/.exec(argument) ?? [];
      return title ? [{ priority: Number(priority), title, text: `The scripted model saw this: ${title}` }] : [];
    }),
  stories,
  sorting: (step) => sortByKeywords(taskOf(step)),
  handOff: () => ({ markdown: 'The scripted design is one screen with one button.' }),
  designFindings: () => [{ group: 'States', priority: 3, text: 'The scripted review misses an empty state.' }],
  turn: (step) => ({
    answer: `You said: ${[taskOf(step), ...saidIn(step.entries).slice(1)].join('\n')}`.slice(0, 12_000),
  }),
};

function specificationOf(step: Step): string | undefined {
  return step.field === 'stories' ? /^Specification: (.+)$/m.exec(taskOf(step))?.[1]?.trim() : undefined;
}

/** Prints the specification, be it a file or a folder. */
export function readingCommands(step: Step): string[] {
  const path = specificationOf(step)?.replaceAll("'", String.raw`'\''`);
  return path ? [`find -H './${path}' -type f -print0 | sort -z | xargs -0 -r awk 1`] : [];
}

function stories(step: Step): object[] {
  const path = specificationOf(step);
  const sections = (path ? (resultsOf(step)[0] ?? '') : taskOf(step)).split(/^## +/m).slice(1);
  const titles = sections.map((section) => section.split('\n')[0]?.trim());
  return sections.map((section, index) => {
    const markers = parseMarkers(section).map(
      ({ skill, name, argument }) => `[[${skill ? `on ${skill} ` : ''}${name}${argument && `: ${argument}`}]]`,
    );
    const title = titles[index];
    return {
      title,
      story: [`As a user, I want "${title}", so that the specification is met.`, ...markers].join('\n'),
      criteria: [{ group: 'Behaviour', items: [`[behavioral] "${title}" works as specified`] }],
      references: path ? [path] : [],
      dependsOn: titles.slice(0, index).slice(-1),
    };
  });
}
