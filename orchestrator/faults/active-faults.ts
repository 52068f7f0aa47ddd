// The record of the faults in force. It is plain JSON, so that a lab which stays can keep it in its Redis.
import type { Topology } from '../topology/topology';
import type { Fault } from './schema';

/** Each fault is kept apart, so that healing one leaves the others as they were. */
export interface ActiveFault {
  readonly id: number;
  readonly name?: string;
  /** Of one that names nodes, `nodes` are those that it still holds. */
  readonly fault: Fault;
  /** When it heals by itself. */
  readonly untilMs?: number;
  /** Of a flap: whether it is cutting now, how many cuts it has begun, and when it turns. */
  readonly phase?: { readonly isDown: boolean; readonly cuts: number; readonly turnsMs: number };
}

export interface FaultSnapshot {
  readonly entries: readonly ActiveFault[];
  /** Nodes that are off though no fault keeps them so. Only `start` starts them. */
  readonly unstarted: readonly string[];
  readonly lastId: number;
  /** The names of the latest faults that have ended. */
  readonly ended: readonly string[];
}

export const MAX_ENDED = 100;

export function initialFaults({ nodes }: Topology): FaultSnapshot {
  const unstarted = [...nodes.values()].filter(({ start }) => !start).map(({ name }) => name);
  return { entries: [], unstarted, lastId: 0, ended: [] };
}

/** A fault that the user did not name has a dot in its name, which none of theirs has. */
export const faultName = ({ name, fault, id }: ActiveFault): string => name ?? `${fault.kind}.${id}`;

/** When the entry next changes by itself. */
export const dueMsOf = ({ untilMs = Infinity, phase }: ActiveFault): number =>
  Math.min(untilMs, phase?.turnsMs ?? Infinity);

/** Replaces each entry with what `edit` makes of it; undefined ends it. */
export function mapFaults(
  book: FaultSnapshot,
  edit: (entry: ActiveFault) => ActiveFault | undefined,
): FaultSnapshot {
  const ended = [...book.ended];
  const entries = book.entries.flatMap((entry) => {
    const edited = edit(entry);
    if (edited === undefined) ended.push(faultName(entry));
    return edited ?? [];
  });
  return { ...book, entries, ended: ended.slice(-MAX_ENDED) };
}

/** Lets go of these nodes: from a pause, from what keeps them off, or both. A fault that then holds none has ended. */
export function releaseNodes(
  book: FaultSnapshot,
  nodes: readonly string[],
  from: 'pause' | 'halt' | 'all',
): FaultSnapshot {
  const released = new Set(nodes);
  const unstarted = book.unstarted.filter((node) => from === 'pause' || !released.has(node));
  return mapFaults({ ...book, unstarted }, (entry) => {
    const { fault } = entry;
    if (!('nodes' in fault) || (from !== 'all' && (from === 'pause') !== (fault.kind === 'pause')))
      return entry;
    const held = fault.nodes.filter((node) => !released.has(node));
    return held.length === 0 ? undefined : { ...entry, fault: { ...fault, nodes: held } };
  });
}

/** The book as it has to be, given which nodes' containers run and which are frozen: a user may have seen to that. */
export function reconcileWithNodes(
  recorded: FaultSnapshot,
  nodes: readonly string[],
  running: readonly string[],
  frozen: readonly string[],
): FaultSnapshot {
  const alive = new Set([...running, ...frozen]);
  const off = nodes.filter((node) => !alive.has(node));
  const book = releaseNodes(releaseNodes(recorded, [...alive], 'halt'), off, 'pause');
  const held = new Set(book.entries.flatMap(({ fault }) => ('nodes' in fault ? fault.nodes : [])));
  const unstarted = off.filter((node) => !held.has(node) || book.unstarted.includes(node));
  const paused = frozen.filter((node) => !held.has(node));
  if (paused.length === 0) return { ...book, unstarted };
  const entry: ActiveFault = { id: book.lastId + 1, fault: { kind: 'pause', nodes: paused } };
  return { ...book, unstarted, lastId: entry.id, entries: [...book.entries, entry] };
}

/** What an entry becomes at its due time, which is `nowMs` or a little earlier. */
export function advance(entry: ActiveFault, nowMs: number): ActiveFault | undefined {
  const { fault, phase, untilMs = Infinity } = entry;
  if (fault.kind !== 'flap' || phase === undefined || untilMs <= phase.turnsMs) return undefined;
  // Counted from now: a phase that begins late still has its whole length.
  if (!phase.isDown)
    return { ...entry, phase: { isDown: true, cuts: phase.cuts + 1, turnsMs: nowMs + fault.down } };
  return phase.cuts === fault.times
    ? undefined
    : { ...entry, phase: { ...phase, isDown: false, turnsMs: nowMs + fault.up } };
}
