export interface Measurement {
  value: number;
  /** The same for a bare client that does only what is essential, taken in the same run. */
  floor: number;
  unit: string;
  /** The value without a cache, for a figure that is about one. */
  cold?: number;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** What lies behind a figure. On stderr, since stdout is for the results. */
export const note = (text: string): void => console.error(`  ${text}`);

/** Ours and the floor take turns, so that a busy spell of the machine falls on both. Resolves to their medians. */
export async function alternate(
  { rounds, warmUps }: { rounds: number; warmUps: number },
  ours: (round: number) => Promise<number>,
  bare: (round: number) => Promise<number>,
): Promise<Pick<Measurement, 'value' | 'floor'>> {
  const [values, floors]: [number[], number[]] = [[], []];
  for (let round = 0; round < warmUps + rounds; round++) {
    const [value, floor] = [await ours(round), await bare(round)];
    if (round < warmUps) continue;
    values.push(value);
    floors.push(floor);
  }
  const range = (samples: number[]) => `${Math.min(...samples).toFixed(1)} to ${Math.max(...samples).toFixed(1)}`;
  note(`${rounds} rounds: ${range(values)}, and the floor ${range(floors)}`);
  return { value: median(values), floor: median(floors) };
}

/** Calls `work` for each index below `count`, as many at once as the operator has workers. */
export async function inParallel(count: number, work: (index: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const worker = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: 32 }, worker));
}
