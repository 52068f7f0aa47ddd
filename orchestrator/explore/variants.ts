// Variants of a plan, for the shrinker to try: simpler plans, more severe plans, and plans with slightly different
// times.
import { seededRandom } from '../../node/base/random';
import type { Plan, PlannedAction, PlannedFault } from './plan';
import type { Timing } from './timing';

/**
 * To measure how reliably a plan fails, it is repeated this many times, each time with another seed and other small
 * delays.
 */
export const REPEATS = 8;
/** The longest delays that containers add: to any step, to killing a node, and to starting one. */
const MAX_CONTAINER_DELAY_MS = { step: 40, kill: 500, start: 1000 };
/** A plan may leave these faults in place. It always heals the others before it checks the invariants. */
const MAY_BE_PERMANENT: readonly PlannedAction['kind'][] = ['cut', 'down', 'partition', 'kill'];

const withFaults = (plan: Plan, faults: readonly PlannedFault[]): Plan => ({ ...plan, faults });

const replaceFault = (plan: Plan, index: number, fault: PlannedFault): Plan =>
  withFaults(plan, plan.faults.with(index, fault));

/** A cut in both directions at the same place. */
function cutAt({ net, node, peer }: { net: string; node?: string; peer?: string }): PlannedAction {
  return { kind: 'cut', net, node, peer, direction: 'both' };
}

/**
 * Every result is strictly simpler than the plan, so repeated simplification ends. The largest simplifications come
 * first.
 */
export function* simplerPlans(plan: Plan, timing: Timing): Generator<Plan> {
  const { faults } = plan;
  if (plan.flows.length > 0) yield { ...plan, flows: [] };
  if (faults.length > 0) yield withFaults(plan, []);
  if (faults.length > 2) for (const fault of faults) yield withFaults(plan, [fault]);
  if (faults.length > 1) for (const index of faults.keys()) yield* withoutFault(plan, index);
  if (plan.flows.length > 1) for (const flow of plan.flows) yield { ...plan, flows: [flow] };
  if (plan.startMs !== timing.convergenceMs) yield { ...plan, startMs: timing.convergenceMs };
  for (const [index, fault] of faults.entries())
    for (const simpler of simplerFaults(fault, index === faults.length - 1, timing))
      yield replaceFault(plan, index, simpler);
}

/** In the first result, the later faults happen earlier. In the second, they keep their times. */
function* withoutFault(plan: Plan, index: number): Generator<Plan> {
  const shorter = withFaults(plan, plan.faults.toSpliced(index, 1));
  yield shorter;
  const [previous, removed, next] = [plan.faults[index - 1], plan.faults[index], plan.faults[index + 1]];
  if (previous && removed && next && removed.gapMs > 0)
    yield replaceFault(shorter, index - 1, { ...previous, gapMs: previous.gapMs + removed.gapMs });
}

function* simplerFaults(fault: PlannedFault, isLast: boolean, timing: Timing): Generator<PlannedFault> {
  const { action, forMs, gapMs } = fault;
  if (MAY_BE_PERMANENT.includes(action.kind) && forMs !== undefined) yield { ...fault, forMs: undefined };
  for (const simpler of simplerActions(action)) yield { ...fault, action: simpler };
  if (action.kind === 'flap') yield { ...fault, action: cutAt(action), forMs: action.down };
  if (forMs !== undefined)
    for (const ms of rounderTimes(forMs, timing)) if (ms > 0) yield { ...fault, forMs: ms };
  if (!isLast) for (const ms of rounderTimes(gapMs, timing)) yield { ...fault, gapMs: ms };
}

/** A kind of fault that is not listed here has no simpler form. */
function* simplerActions(action: PlannedAction): Generator<PlannedAction> {
  if (action.kind === 'flap' || action.kind === 'impair') {
    yield cutAt(action);
  } else if (action.kind === 'cut') {
    if (action.node !== undefined) yield cutAt({ net: action.net });
    if (action.peer !== undefined) yield { ...action, peer: undefined };
    if (action.direction !== 'both') yield cutAt(action);
  } else if (action.kind === 'pause' || action.kind === 'restart') {
    yield { kind: 'kill', nodes: action.nodes };
  } else if (action.kind === 'lie') {
    if (action.nets && action.nets.length > 1)
      for (const net of action.nets) yield { ...action, nets: [net] };
  } else if (action.kind === 'partition') {
    for (const node of action.groups.flat()) yield { kind: 'kill', nodes: [node] };
    for (const node of action.groups.flat()) {
      const groups = action.groups.map((group) => group.filter((each) => each !== node));
      if (groups.every((group) => group.length > 0)) yield { ...action, groups };
    }
  }
}

/** Times that are easier to read than `ms`, the best first: zero, the convergence time, and whole echo intervals. */
function rounderTimes(ms: number, { echoMs, convergenceMs }: Timing): number[] {
  const [lower, upper] = [Math.floor(ms / echoMs) * echoMs, Math.ceil(ms / echoMs) * echoMs];
  if (ms === 0) return [];
  if (ms === convergenceMs) return [0];
  return ms === lower || ms === upper ? [0, convergenceMs] : [...new Set([0, convergenceMs, upper, lower])];
}

/** Plans in which one fault is more severe or has other times. Such a plan may fail more reliably. */
export function* moreSeverePlans(plan: Plan, { echoMs, convergenceMs }: Timing): Generator<Plan> {
  const otherTimes = (ms: number): Set<number> =>
    new Set([2 * ms, Math.ceil(ms / 2), ms + echoMs, 2 * convergenceMs]);
  for (const [index, fault] of plan.faults.entries()) {
    const { action, forMs, gapMs } = fault;
    const planWith = (replacement: PlannedFault): Plan => replaceFault(plan, index, replacement);
    if (forMs !== undefined) for (const ms of otherTimes(forMs)) yield planWith({ ...fault, forMs: ms });
    if (index < plan.faults.length - 1)
      for (const ms of otherTimes(gapMs)) yield planWith({ ...fault, gapMs: ms });
    if (action.kind === 'kill' && forMs !== undefined)
      yield planWith({ action: { kind: 'restart', nodes: action.nodes }, gapMs });
    if (action.kind === 'impair') {
      // Random loss drops a message only sometimes. A cut that is too short to be detected drops it every time.
      yield planWith({ action: cutAt(action), forMs: echoMs, gapMs: 0 });
      if (action.loss)
        for (const loss of [30, 50, 70]) yield planWith({ ...fault, action: { ...action, loss } });
    }
  }
}

/**
 * The plan as containers might run it: with another seed, and with each step a little late. Each `repeat` gives
 * other delays.
 */
export function withTimingJitter(plan: Plan, repeat: number): Plan {
  // The label 'shake' is part of the seed. Another label would change what existing searches report.
  const random = seededRandom('shake', repeat);
  const delayUpTo = (maxMs: number): number => Math.round(maxMs * (0.5 + random() / 2));
  const { step, kill, start } = MAX_CONTAINER_DELAY_MS;
  return {
    ...plan,
    seed: plan.seed + repeat,
    // Containers start one after another, so some nodes have already been running for a while at time zero.
    startMs: plan.startMs + Math.round(random() * start),
    faults: plan.faults.map(({ action, forMs, gapMs }) => ({
      action,
      forMs: forMs && forMs + delayUpTo(action.kind === 'kill' ? start : step),
      gapMs: gapMs + delayUpTo(action.kind === 'kill' ? kill : step),
    })),
  };
}
