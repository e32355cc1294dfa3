import { sameChange } from '../../operator/pipeline/same-change.ts';
import { type Setup, World } from './world.ts';

export const auto = { merge: { policy: 'Auto' } } as const;

/** The first step is running. */
export async function implementing(setup?: Setup): Promise<World> {
  const world = new World(setup);
  await world.reconcile();
  return world;
}

/** The pull request is open, and no check has reported. */
export async function opened(setup?: Setup): Promise<World> {
  const world = await implementing(setup);
  await world.finish();
  return world;
}

export async function passCI(world: World): Promise<void> {
  world.forge.report('passed');
  await world.reconcile();
  await world.after('30s');
}

export async function failCI(world: World): Promise<void> {
  world.forge.report('failed');
  await world.reconcile();
}

/** CI has passed, and the first reviewer is running. */
export async function inReview(setup?: Setup): Promise<World> {
  const world = await opened(setup);
  await passCI(world);
  return world;
}

/** The reviewer has found nothing. */
export async function reviewed(setup?: Setup): Promise<World> {
  const world = await inReview(setup);
  await world.finish();
  return world;
}

/** The head moves on to a commit that has been proven a clean merge of the base branch, and CI passes on it. */
export async function updateCleanly(world: World): Promise<void> {
  const { status } = world;
  const { to } = world.forge.push();
  status.internal = { ...status.internal, landing: { ...status.internal?.landing, same: [to, ...sameChange(status)] } };
  status.pullRequest &&= { ...status.pullRequest, headSha: to };
  await passCI(world);
}
