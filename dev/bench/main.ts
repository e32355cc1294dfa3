// Measures the operator on a real API server, each figure beside its floor. See docs/performance.md.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { withProgress } from '../machine/progress.ts';
import { type Burst, measureBurst } from './bursts.ts';
import type { Measurement } from './figure.ts';
import { burst, growth } from './figures/burst.ts';
import { dispatch } from './figures/dispatch.ts';
import { landing } from './figures/landing.ts';
import { idleMemory, memory } from './figures/memory.ts';
import { merge } from './figures/merge.ts';
import { pluginStart } from './figures/plugin.ts';
import { start, step } from './figures/pods.ts';
import { waiting } from './figures/waiting.ts';
import { warmStart } from './figures/warm-start.ts';
import { webhook } from './figures/webhook.ts';
import { writes } from './figures/writes.ts';
import type { Bench } from './measure.ts';
import { type RealPods, startRealPods } from './real-pods.ts';

/** `waiting` has no floor, and reports on stderr alone. Those that need real pods come last. */
const figures = new Map<string, (bench: Bench) => Promise<Measurement | undefined>>(
  Object.entries({
    dispatch,
    burst,
    growth,
    webhook,
    merge,
    'idle-memory': idleMemory,
    memory,
    writes,
    landing,
    waiting,
    'plugin-start': pluginStart,
    start,
    'warm-start': warmStart,
    step,
  }),
);

function usage(problem: string): never {
  console.error(`${problem}\nUsage: npm run bench -- [--json] [--profile FOLDER] [FIGURE...]`);
  console.error(`Figures: ${[...figures.keys()].join(', ')}`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({ options: { json: { type: 'boolean' }, profile: { type: 'string' } }, allowPositionals: true });
  } catch (error) {
    return usage(error instanceof Error ? error.message : String(error));
  }
}

const { values: options, positionals: chosen } = readArguments();
const unknown = chosen.find((name) => !figures.has(name));
if (unknown !== undefined) usage(`There is no figure "${unknown}".`);

const shared: { burst?: Promise<Burst>; realPods?: Promise<RealPods> } = {};
const bench: Bench = {
  profiles: options.profile && resolve(options.profile),
  burst: () => (shared.burst ??= measureBurst(bench)),
  realPods: () => (shared.realPods ??= startRealPods()),
};

const rounded = (number: number) => Number(number.toFixed(2));
const results = [];
for (const [name, measure] of figures) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  try {
    const measured = await withProgress(`Measuring ${name}`, () => measure(bench));
    if (!measured) continue;
    const { value, floor, unit, cold } = measured;
    results.push({
      name,
      value: rounded(value),
      floor: rounded(floor),
      ratio: rounded(value / floor),
      unit,
      ...(cold && { cold: rounded(cold) }),
    });
  } catch (error) {
    // The others are still worth having, for example on a machine that cannot run pods.
    console.error(`${name} could not be measured:`, error);
    process.exitCode = 1;
  }
}
await shared.realPods?.then(
  (pods) => pods.close(),
  () => {},
);
if (options.json) console.log(JSON.stringify(results));
else console.table(results);
