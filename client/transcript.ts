import { eventSchema, type RunnerEvent } from '../agent-image/protocol/events.ts';
import { stepLogsFolder } from '../agent-image/protocol/pod-layout.ts';
import type { Finding } from '../agent-image/protocol/report.ts';
import type { Expedition } from '../operator/api/expedition.ts';
import type { Step } from '../operator/api/expedition-status.ts';
import { labels } from '../operator/api/group.ts';
import { containers } from '../operator/api/step-pod.ts';
import type { Client } from '../operator/lib/kube/client.ts';
import { KubeError } from '../operator/lib/kube/errors.ts';
import { pods } from '../operator/lib/kube/resources.ts';
import { clip } from '../operator/lib/text/clip.ts';
import { parseJson } from '../operator/lib/text/json.ts';
import { isIdle } from '../operator/pipeline/requests.ts';
import { stepKinds } from '../operator/pipeline/step-kinds.ts';
import { agentStarted } from '../operator/runtime/pod-state.ts';
import { explain, Refusal } from './errors.ts';
import { reportOf } from './reports.ts';
import { followExpedition, getExpedition, pause, type Ref, until, willPass } from './resources.ts';
import { readWorkspace } from './workspace.ts';

type StepEvent =
  | { event: 'stepStarted'; time: string; kind: Step['kind']; attempt: number; model?: string }
  | RunnerEvent
  /** A line of the log that is not one of the runner's. */
  | { event: 'output'; text: string }
  /** Why the step's log cannot be shown. `failed`: it is there, and reading it went wrong. */
  | { event: 'unavailable'; text: string; failed: boolean }
  | ({ event: 'stepEnded'; time: string; findings: Finding[] } & Pick<Step, 'state' | 'reason' | 'message' | 'usage'>);

/** All text in it is the agent's word. `step` is the step's number. */
export type TranscriptEvent = StepEvent & { step: number };

export interface TranscriptOptions {
  /** Go on until the Expedition, or the one step, has ended. */
  follow?: boolean;
  /** Only the step with this number. */
  step?: number;
  /** Leave out the steps before this one. */
  fromStep?: number;
  signal?: AbortSignal;
}

/** What the agent said and did, step by step: from the pods, and from the workspace once they are gone. */
export async function* transcript(
  client: Client,
  ref: Ref,
  { follow = false, step: only, fromStep = 1, signal }: TranscriptOptions = {},
): AsyncGenerator<TranscriptEvent> {
  let expedition = await getExpedition(client, ref);
  const logs = new StepLogs(client, signal);
  for (let number = only ?? fromStep; number <= (only ?? Number.POSITIVE_INFINITY); number++) {
    const stepOf = ({ status }: Expedition) => status.steps?.find((step) => step.number === number);
    const waitFor = async (holds: (step?: Step) => unknown) => {
      const ready = (state: Expedition) => holds(stepOf(state)) || isIdle(state);
      if (follow && !ready(expedition)) expedition = await until(followExpedition(client, ref, signal), ready);
      return stepOf(expedition);
    };
    const begun = await waitFor((step) => step);
    if (!begun && only !== undefined) throw new Refusal('NotFound', `Expedition ${ref.name} has no step ${only}.`);
    if (!begun) return;
    const { kind, attempt, model, startedAt } = begun;
    yield { step: number, event: 'stepStarted', time: startedAt, kind, attempt, model };

    const step = (await waitFor((step) => step?.state !== 'Starting')) ?? begun;
    for await (const event of logs.read(expedition, step, follow)) yield { step: number, ...event };

    const { finishedAt, state, reason, message, usage } = (await waitFor((step) => step?.finishedAt)) ?? step;
    if (!finishedAt) return;
    const findings = await findingsOf(client, expedition, step);
    yield { step: number, event: 'stepEnded', time: finishedAt, state, reason, message, usage, findings };
  }
}

async function findingsOf(client: Client, expedition: Expedition, step: Step): Promise<Finding[]> {
  return (stepKinds[step.kind].answer === 'findings' && (await reportOf(client, expedition, step))?.findings) || [];
}

/** The report is left out: the step's end tells of it. */
export function eventsIn(line: string): StepEvent[] {
  if (line.trim() === '' || line.startsWith('{"event":"report"')) return [];
  return [parseJson(eventSchema, line) ?? { event: 'output', text: clip(line, 2000) }];
}

/** Each step's saved log, behind a NUL, which no line of JSON holds. */
export const savedLogsScript = `
for step in "$@"; do
  printf '\\0'
  if [ -f "${stepLogsFolder}/$step.jsonl" ]; then tr -d '\\0' <"${stepLogsFolder}/$step.jsonl"; fi
done`;

const maxReconnects = 30;

const unreadable = (text: string): StepEvent => ({ event: 'unavailable', failed: true, text });

class StepLogs {
  readonly #client: Client;
  readonly #signal: AbortSignal | undefined;
  /** By step name. One reader fetches those of all the steps that have ended. */
  readonly #saved = new Map<string, string | Error>();
  #advised = false;

  constructor(client: Client, signal?: AbortSignal) {
    this.#client = client;
    this.#signal = signal;
  }

  async *read(expedition: Expedition, step: Step, follow: boolean): AsyncGenerator<StepEvent> {
    let seen = 0;
    let outage: string | undefined;
    for (let tries = 1; ; tries++) {
      try {
        const pod = await this.#podOf(expedition, step);
        if (!pod) break;
        if (!agentStarted(pod)) return;
        const running =
          follow && !pod.status?.containerStatuses?.find(({ name }) => name === containers.agent)?.state?.terminated;
        const options = { container: containers.agent, follow: running || undefined, signal: this.#signal };
        let count = 0;
        for await (const line of this.#client.podLogLines(pod.metadata, options)) {
          if (++count <= seen) continue;
          seen = count;
          yield* eventsIn(line);
        }
        // A stream also ends when a proxy tires of it, so only a pod that has stopped says that the log is whole.
        if (!running) break;
      } catch (error) {
        const gone = error instanceof KubeError && [400, 404].includes(error.code);
        if (gone) break;
        if (!willPass(error)) throw error;
        if (!follow || step.finishedAt || tries > maxReconnects) {
          outage = explain(error);
          break;
        }
      }
      await pause(500, this.#signal);
    }
    const needsCopy = seen === 0 && step.finishedAt !== undefined;
    const saved = needsCopy ? await this.#fromWorkspace(expedition, step) : undefined;
    if (saved && typeof saved === 'string') yield* saved.split('\n').flatMap(eventsIn);
    else if (outage) yield unreadable(`Its pod's log could not be read${seen > 0 ? ' to its end' : ''}. ${outage}`);
    else if (saved instanceof Error)
      yield unreadable(`Its pod is gone, and its log is in the workspace. ${saved.message}`);
    else if (needsCopy) yield { event: 'unavailable', failed: false, text: this.#whyGone(expedition, step) };
  }

  /** The remedy is given once. */
  #whyGone({ status: { workspace, phase } }: Expedition, step: Step): string {
    if (stepKinds[step.kind].isJudge) return 'Its pod is gone, and a step that judges leaves nothing in the workspace.';
    if (step.workspace !== workspace?.number) return 'Its log went with its workspace, which a fresh one has replaced.';
    if (!workspace.released) return 'Its pod is gone, and the workspace has no log of it.';
    const remedy = ['Failed', 'Cancelled'].includes(phase ?? '')
      ? "To keep workspaces longer, raise the pool's workspace.retain."
      : `To keep a transcript, save it before the end: kubectl expedition logs NAME -f > FILE`;
    const advised = this.#advised;
    this.#advised = true;
    return `Its log went with the workspace, which has been released.${advised ? '' : `\n${remedy}`}`;
  }

  async #podOf({ metadata: { namespace } }: Expedition, step: Step) {
    return (await this.#client.list(pods, { namespace, labelSelector: `${labels.step}=${step.name}` }))[0];
  }

  async #fromWorkspace(expedition: Expedition, step: Step): Promise<string | Error | undefined> {
    const { steps = [], workspace } = expedition.status;
    const saves = (one: Step) => one.finishedAt && !stepKinds[one.kind].isJudge && one.workspace === workspace?.number;
    if (saves(step) && !this.#saved.has(step.name)) {
      const args = steps.filter((one) => one.number >= step.number && saves(one)).map(({ name }) => name);
      const found = await readWorkspace(this.#client, expedition, { script: savedLogsScript, args }, this.#signal).then(
        (output) => output?.toString().split('\0').slice(1) ?? [],
        (error: unknown) => new Error(explain(error)),
      );
      this.#signal?.throwIfAborted();
      for (const [index, name] of args.entries())
        this.#saved.set(name, found instanceof Error ? found : (found[index] ?? ''));
    }
    return this.#saved.get(step.name);
  }
}
