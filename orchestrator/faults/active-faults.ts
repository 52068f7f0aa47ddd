// The faults that are active at one moment. A running lab stores these values in Redis as JSON, so their keys are fixed.
import { programTarget, withPrograms } from '../topology/common/program-target';
import type { Topology } from '../topology/common/topology';
import { kindOf, nodesOf, type Fault } from './registry';

/** Each injected fault has its own entry, so that healing one fault leaves the others as they were. */
export interface ActiveFault {
  readonly id: number;
  /** The name that the user gave it with `as`. */
  readonly name?: string;
  /** For `kill`, `stop` and `pause`, `nodes` lists only the nodes and programs that have not been started or resumed since. */
  readonly fault: Fault;
  /** When it heals by itself. */
  readonly untilMs?: number;
  /** For a fault that repeats: whether it is down now, how many times it has gone down, and when it next switches. */
  readonly phase?: { readonly isDown: boolean; readonly cuts: number; readonly turnsMs: number };
}

export interface FaultSnapshot {
  readonly entries: readonly ActiveFault[];
  /** Nodes that are off without a fault, such as those with `start: false`. `heal` does not start them; `start` does. */
  readonly unstarted: readonly string[];
  readonly lastId: number;
  /** The names of the faults that ended most recently. */
  readonly ended: readonly string[];
}

export const MAX_ENDED = 100;

/** The two ways in which a fault can keep a node from running. */
export type Outage = 'paused' | 'off';

export const outageOf = (fault: Fault): Outage => (fault.kind === 'pause' ? 'paused' : 'off');

export function initialFaults({ nodes }: Topology): FaultSnapshot {
  const unstarted = [...nodes.values()].filter(({ start }) => !start).map(({ name }) => name);
  return { entries: [], unstarted, lastId: 0, ended: [] };
}

/** A generated name has a dot in it. A user's name cannot have one, so the two never collide. */
export const faultName = ({ name, fault, id }: ActiveFault): string => name ?? `${fault.kind}.${id}`;

/** When the fault next changes by itself; Infinity if it never does. */
export const dueMsOf = ({ untilMs = Infinity, phase }: ActiveFault): number =>
  Math.min(untilMs, phase?.turnsMs ?? Infinity);

/** The fault after its due time, which is `nowMs` or a little earlier. Undefined if the fault ends at that time. */
export function advance(active: ActiveFault, nowMs: number): ActiveFault | undefined {
  const { fault, phase, untilMs = Infinity } = active;
  const cycle = kindOf(fault).cycle?.(fault);
  if (cycle === undefined || phase === undefined || untilMs <= phase.turnsMs) return undefined;
  // The next phase is counted from now, so that a phase which begins late still has its whole length.
  if (!phase.isDown)
    return { ...active, phase: { isDown: true, cuts: phase.cuts + 1, turnsMs: nowMs + cycle.downMs } };
  if (phase.cuts === cycle.times) return undefined;
  return { ...active, phase: { ...phase, isDown: false, turnsMs: nowMs + cycle.upMs } };
}

/** Takes nodes out of a `kill`, `stop` or `pause`. Undefined if no node is left, which ends the fault. */
export function withoutNodes(active: ActiveFault, removed: ReadonlySet<string>): ActiveFault | undefined {
  const { fault } = active;
  if (!('nodes' in fault)) return active;
  const nodes = fault.nodes.filter((node) => !removed.has(node));
  return nodes.length === 0 ? undefined : { ...active, fault: { ...fault, nodes } };
}

/** Replaces each fault with the result of `edit`. A result of undefined ends the fault. */
export function mapFaults(
  snapshot: FaultSnapshot,
  edit: (active: ActiveFault) => ActiveFault | undefined,
): FaultSnapshot {
  const ended = [...snapshot.ended];
  const entries = snapshot.entries.flatMap((active) => {
    const edited = edit(active);
    if (edited === undefined) ended.push(faultName(active));
    return edited ?? [];
  });
  return { ...snapshot, entries, ended: ended.slice(-MAX_ENDED) };
}

/**
 * Corrects the stored faults by the real state of the nodes, because a user may have started, stopped or paused a
 * container with Docker's own commands. `programs` has the real state of programs, by their nodes. The faults of any other
 * program are taken to be right.
 */
export function reconcileWithNodes(
  stored: FaultSnapshot,
  nodes: readonly string[],
  running: readonly string[],
  paused: readonly string[],
  programs: ReadonlyMap<string, Outage | 'running'> = new Map(),
): FaultSnapshot {
  const programsThatAre = (...states: readonly string[]): string[] =>
    [...programs].flatMap(([node, state]) => (states.includes(state) ? programTarget(node) : []));
  const alive = new Set([...running, ...paused, ...programsThatAre('running', 'paused')]);
  const off = nodes.filter((node) => !alive.has(node));
  const endOutage = (faults: FaultSnapshot, outage: Outage, endedFor: ReadonlySet<string>): FaultSnapshot =>
    mapFaults(faults, (active) =>
      outageOf(active.fault) === outage ? withoutNodes(active, endedFor) : active,
    );
  // A node that is alive is no longer killed or stopped, and a node that is off is no longer paused.
  // A node that someone has unpaused is still silenced by its fault, but a program is not.
  const notPaused = new Set([...withPrograms(off), ...programsThatAre('running', 'off')]);
  const snapshot = endOutage(endOutage(stored, 'off', alive), 'paused', notPaused);

  const underFault = new Set(snapshot.entries.flatMap(({ fault }) => nodesOf(fault)));
  const unstarted = off.filter((node) => !underFault.has(node) || stored.unstarted.includes(node));
  const programsPausedAlone = running
    .filter((node) => programs.get(node) === 'paused' && !underFault.has(node))
    .map(programTarget);
  const pausedByHand = [...paused, ...programsPausedAlone].filter((target) => !underFault.has(target));
  if (pausedByHand.length === 0) return { ...snapshot, unstarted };
  const pause: ActiveFault = { id: snapshot.lastId + 1, fault: { kind: 'pause', nodes: pausedByHand } };
  return { ...snapshot, unstarted, lastId: pause.id, entries: [...snapshot.entries, pause] };
}
