// The plans that lie one change away from a plan.
import { seededRandom } from '../../node/base/random';
import type { Plan, PlannedFault } from './plan';
import type { Timing } from './timing';

/** What containers add, at most: to any step, to a kill, and to a start. */
const LAG_MS = { step: 40, kill: 500, start: 1000 };

const withBlow = (plan: Plan, index: number, blow: PlannedFault): Plan => ({
  ...plan,
  blows: plan.blows.with(index, blow),
});

/** Each is simpler than the plan, so taking one after another comes to an end. The greatest gains come first. */
export function* simpler(plan: Plan, timing: Timing): Generator<Plan> {
  const { blows, flows } = plan;
  if (flows.length > 0) yield { ...plan, flows: [] };
  if (blows.length > 0) yield { ...plan, blows: [] };
  for (const blow of blows.length > 2 ? blows : []) yield { ...plan, blows: [blow] };
  for (const [index, { gapMs }] of blows.length > 1 ? blows.entries() : []) {
    const rest = { ...plan, blows: blows.toSpliced(index, 1) };
    yield rest;
    // Or with the later ones at their old times.
    const before = blows[index - 1];
    if (before && gapMs > 0 && index < blows.length - 1)
      yield withBlow(rest, index - 1, { ...before, gapMs: before.gapMs + gapMs });
  }
  for (const flow of flows.length > 1 ? flows : []) yield { ...plan, flows: [flow] };
  if (plan.startMs !== timing.calmMs) yield { ...plan, startMs: timing.calmMs };
  for (const [index, blow] of blows.entries())
    for (const each of simplerBlows(blow, index === blows.length - 1, timing))
      yield withBlow(plan, index, each);
}

function* simplerBlows(blow: PlannedFault, isLast: boolean, timing: Timing): Generator<PlannedFault> {
  const { action, forMs, gapMs } = blow;
  const mayStay = ['cut', 'down', 'partition', 'kill'].includes(action.kind);
  if (mayStay && forMs !== undefined) yield { ...blow, forMs: undefined };
  for (const each of simplerActions(action)) yield { ...blow, action: each };
  if (action.kind === 'flap') yield { ...blow, action: cutAt(action), forMs: action.down };
  for (const ms of forMs === undefined ? [] : rounder(forMs, timing))
    if (ms > 0) yield { ...blow, forMs: ms };
  for (const ms of isLast ? [] : rounder(gapMs, timing)) yield { ...blow, gapMs: ms };
}

const cutAt = ({
  net,
  node,
  peer,
}: {
  net: string;
  node?: string;
  peer?: string;
}): PlannedFault['action'] => ({
  kind: 'cut',
  net,
  node,
  peer,
  direction: 'both',
});

function* simplerActions(action: PlannedFault['action']): Generator<PlannedFault['action']> {
  switch (action.kind) {
    case 'flap':
    case 'impair':
      yield cutAt(action);
      return;
    case 'cut':
      if (action.node !== undefined) yield cutAt({ net: action.net });
      if (action.peer !== undefined) yield { ...action, peer: undefined };
      if (action.direction !== 'both') yield cutAt(action);
      return;
    case 'pause':
    case 'restart':
      yield { kind: 'kill', nodes: action.nodes };
      return;
    case 'cease':
    case 'down':
    case 'kill':
    case 'stop':
      return;
    case 'partition':
      for (const node of action.groups.flat()) yield { kind: 'kill', nodes: [node] };
      for (const node of action.groups.flat()) {
        const groups = action.groups.map((group) => group.filter((each) => each !== node));
        if (groups.every((group) => group.length > 0)) yield { ...action, groups };
      }
  }
}

/** The times that read better than this one, the best first. */
function rounder(ms: number, { echoMs, calmMs }: Timing): number[] {
  const [lower, upper] = [Math.floor(ms / echoMs) * echoMs, Math.ceil(ms / echoMs) * echoMs];
  if (ms === 0) return [];
  if (ms === calmMs) return [0];
  return ms === lower || ms === upper ? [0, calmMs] : [...new Set([0, calmMs, upper, lower])];
}

/** Plans whose faults bite harder or at other times, and which may so fail more surely. */
export function* harsher(plan: Plan, { echoMs, calmMs }: Timing): Generator<Plan> {
  for (const [index, blow] of plan.blows.entries()) {
    const { action, forMs, gapMs } = blow;
    const times = (ms: number): Set<number> => new Set([2 * ms, Math.ceil(ms / 2), ms + echoMs, 2 * calmMs]);
    for (const ms of forMs === undefined ? [] : times(forMs))
      yield withBlow(plan, index, { ...blow, forMs: ms });
    for (const ms of index < plan.blows.length - 1 ? times(gapMs) : [])
      yield withBlow(plan, index, { ...blow, gapMs: ms });
    if (action.kind === 'kill' && forMs !== undefined)
      yield withBlow(plan, index, { action: { kind: 'restart', nodes: action.nodes }, gapMs });
    // A cut that is too short to be noticed loses for certain what a loss only may.
    if (action.kind === 'impair')
      yield withBlow(plan, index, { action: cutAt(action), forMs: echoMs, gapMs: 0 });
    for (const loss of action.kind === 'impair' && action.loss ? [30, 50, 70] : [])
      yield withBlow(plan, index, { ...blow, action: { ...action, loss } as PlannedFault['action'] });
  }
}

/** The plan as containers might run it: with another seed, and with each step a little late. */
export function shaken(plan: Plan, shake: number): Plan {
  const random = seededRandom('shake', shake);
  const lag = (mostMs: number): number => Math.round(mostMs * (0.5 + random() / 2));
  return {
    ...plan,
    seed: plan.seed + shake,
    // Containers start one after another, and the first have been running for a while.
    startMs: plan.startMs + Math.round(random() * LAG_MS.start),
    blows: plan.blows.map(({ action, forMs, gapMs }) => ({
      action,
      forMs: forMs && forMs + lag(action.kind === 'kill' ? LAG_MS.start : LAG_MS.step),
      gapMs: gapMs + lag(action.kind === 'kill' ? LAG_MS.kill : LAG_MS.step),
    })),
  };
}
