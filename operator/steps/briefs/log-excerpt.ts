import { clipMiddle } from '../../lib/text/clip.ts';

/** How GitHub, Gitea and GitLab say that a step or a job has failed. */
const failureMark = /^(?:##\[error\]|::error\b|ERROR: Job failed|\s*❌\s+Failure\b)/;
/** Where a job's own commands begin, and on GitHub and Gitea each of them. */
const stepStart = /^(?:(?:##\[group\]|::group::|⭐ )Run |section_start:\d+:(?:step|build)_script)/;
/** What follows them: clean-up, uploads, and all that the service containers have logged. */
const tailStart =
  /^(?:Post job cleanup|Print service container logs|Stop and remove container|⭐ Run Post |section_start:\d+:(?:after_script|upload_artifacts|archive_cache|cleanup_file))/;
const serviceLine = /^\[service:/;

/** How compilers, linters and test runners begin to report a failure. */
const failures = [
  /\berror(?: [A-Z]+\d+|\[\w+\])?:/,
  /^\s*(?:--- )?(?:FAIL|FAILED|FAILURE|Failures?:|not ok)(?:\s|:|$)/,
  /^\s*[✕✗✖✘×●❌] /,
  /\b\w*(?:Error|Exception)(?: \[\w+\])?: /,
  /^(?:Traceback \(most recent call last\)|E {3}|panic: |fatal: |npm (?:ERR!|error) |\[ERROR\] |e: )/,
  /^\S+\.\w+:\d+:\d+: (?!warning|note)|^\s+\d+:\d+\s+error\s/,
  /\bpanicked at\b|\bundefined reference to\b|Segmentation fault|: (?:command )?not found|^make\S*: \*\*\*/,
];
const passed = /^\s*(?:[✓✔√]|ok\b|PASS\b|--- PASS)|\bPASSED\b/;
const hint = /\b(?:error|failed|failure|fatal|denied|timed out)\b/i;

const maxLine = 500;
/** A line that recurs with other numbers is noise, or one fault. */
const maxAlike = 2;

const indexesOf = (lines: string[], test: (line: string) => boolean) =>
  [...lines.keys()].filter((index) => test(lines[index]?.slice(0, maxLine) ?? ''));

/** First, last, second, last but one: the first error is usually the cause, and a test runner sums up at its end. */
const fromBothEnds = (all: number[]) => all.flatMap((_, at) => all.at(at % 2 ? -(at + 1) / 2 : at / 2) ?? []);

function withoutRepeats(lines: string[], indexes: number[]): number[] {
  const alike = Map.groupBy(indexes, (index) => lines[index]?.slice(0, maxLine).replace(/[\da-f]*\d[\da-f]*/g, '0'));
  return [...alike.values()].flatMap((group) => group.slice(0, maxAlike)).sort((a, b) => a - b);
}

export interface Errors {
  /** The line at which the job's own work failed or ended. */
  end: number;
  /** Lines that look like errors, the likeliest first. */
  lines: number[];
  /** The first line of the job's tail. */
  tail: number;
}

/** Lines are counted from 0. */
export function findErrors(lines: string[]): Errors {
  const marks = indexesOf(lines, (line) => failureMark.test(line));
  const tails = indexesOf(lines, (line) => tailStart.test(line));
  // GitLab's mark comes after the tail. The others' comes before it, unless it was the tail that failed.
  const lastWord = lines[marks[0] ?? -1]?.startsWith('ERROR: Job') ? undefined : marks[0];
  const tail = tails.find((index) => index > (lastWord ?? 0)) ?? lines.length;
  const end = marks.findLast((index) => index < tail) ?? tail - 1;
  const start = indexesOf(lines, (line) => stepStart.test(line)).findLast((index) => index <= (lastWord ?? end)) ?? 0;

  const matching = (test: (line: string) => boolean) =>
    indexesOf(lines.slice(0, tail), (line) => test(line) && !passed.test(line) && !serviceLine.test(line));
  const [likely, possible] = [
    matching((line) => failures.some((shape) => shape.test(line))),
    matching((line) => hint.test(line)),
  ];
  const inStep = (index: number) => index >= start && index <= end;
  const ranks = [
    [...marks.filter((index) => !inStep(index)), ...[...marks, ...likely].filter(inStep)],
    possible.filter(inStep),
    likely.filter((index) => !inStep(index)),
  ];
  const ranked = ranks.flatMap((rank) =>
    fromBothEnds(
      withoutRepeats(
        lines,
        [...new Set(rank)].sort((a, b) => a - b),
      ),
    ),
  );
  return { end, tail, lines: [...new Set(ranked)] };
}

/** The lines around each error, as far as `room` bytes allow, with a note wherever lines are left out. */
export function excerptOf(lines: string[], errors: Errors, room: number): { text: string; errorsLeftOut: number } {
  const shown = new Map<number, string>();
  let left = room;
  const show = (from: number, to: number) => {
    const step = from <= to ? 1 : -1;
    for (let index = from; index !== to + step; index += step) {
      const line = lines[index];
      if (line === undefined || shown.has(index)) continue;
      const text = clipMiddle(line, maxLine);
      const cost = Buffer.byteLength(text) + (shown.has(index - 1) || shown.has(index + 1) ? 1 : 40);
      if (cost > left) return;
      left -= cost;
      shown.set(index, text);
    }
  };
  const around = (index: number, before: number, after: number) => {
    show(index, index < errors.tail ? Math.min(index + after, errors.tail - 1) : index);
    show(index, index - (index < errors.tail ? before : 0));
  };
  const [first = errors.end] = errors.lines;
  around(first, 0, 3);
  around(errors.end, 10, 0);
  for (const index of errors.lines) around(index, 4, 12);
  around(errors.end, 80, 0);

  const parts: string[] = [];
  let next = 0;
  for (const index of [...shown.keys(), lines.length].sort((a, b) => a - b)) {
    if (index > next) parts.push(`[Lines ${next + 1} to ${index} are left out.]`);
    if (index < lines.length) parts.push(shown.get(index) ?? '');
    next = index + 1;
  }
  return { text: parts.join('\n'), errorsLeftOut: errors.lines.filter((index) => !shown.has(index)).length };
}
