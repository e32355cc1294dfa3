import type { Expedition } from '../operator/api/expedition.ts';
import { conditionOf, type StageName, stagesOf } from '../operator/api/missions.ts';
import { findCondition } from '../operator/lib/kube/conditions.ts';

export type StageState = 'Passed' | 'Bypassed' | 'Current' | 'Failing' | 'Ahead';

/** They apply to few Expeditions, so they are not shown before they are reached. */
const optional: StageName[] = ['Shape', 'Acceptance', 'QA'];

/** On a gate, `Merged` says only that nothing stood in the way. */
const didNotRun = (stage: StageName, reason = ''): boolean =>
  ['NotRequired', 'ApprovedByPolicy', 'MergedByPerson'].includes(reason) || (reason === 'Merged' && stage !== 'Merge');

export function stageStates(expedition: Expedition): { stage: StageName; state: StageState }[] {
  const { conditions, stage: current, phase, finishedAt } = expedition.status;
  return stagesOf(expedition).flatMap((stage) => {
    const { status: holds, reason } = findCondition(conditions, conditionOf[stage]) ?? {};
    // A tick would say that something was checked.
    if (holds === 'True' && didNotRun(stage, reason)) return [];
    const is = (state: StageState) => [{ stage, state }];
    if (holds === 'True') return is('Passed');
    if (stage !== current) return holds ? is('Bypassed') : optional.includes(stage) ? [] : is('Ahead');
    if (finishedAt) return is(phase === 'Failed' ? 'Failing' : 'Bypassed');
    return is(holds === 'False' ? 'Failing' : 'Current');
  });
}
