// RFC 869 lists no trap ids or registers. These are ours: R0 and R1 hold an address, and R2 a detail.
import type { Address } from './address';
import type { TrapEntry } from './hmp-gateway';

/** A trap's id is its place here, from 1. */
export const TRAP_KINDS = [
  'started',
  'ip-error',
  'queue-full',
  'interface-up',
  'interface-down',
  'neighbor-up',
  'neighbor-down',
  'neighbor-new',
  'neighbor-refused',
  'neighbor-ceased',
  'deposit',
] as const;
export type TrapKind = (typeof TRAP_KINDS)[number];

const EVENTS = TRAP_KINDS.map((kind) => ({ kind, words: kind.split('-') }));

/** The trap that is raised when an interface or a neighbor enters that state, if any is. */
export const trapFor = (subject: string, state: string): TrapKind | undefined =>
  EVENTS.find(({ words }) => words[1] === state && words[0] === subject)?.kind;

export interface Trap {
  readonly kind: TrapKind;
  /** Of the interface or the neighbor; 0 for none. */
  readonly address: Address;
  /** The header check that failed, from 1; EGP's status; or the address of a deposit. */
  readonly detail: number;
}

/** There is one process. */
const PROCESS = 1;

export function toEntry({ kind, address, detail }: Trap, ticks: number, occurrences: number): TrapEntry {
  const registers = [address >>> 16, address & 0xffff, detail, 0, 0, 0, 0];
  return {
    ticks: ticks & 0xffff,
    id: TRAP_KINDS.indexOf(kind) + 1,
    process: PROCESS,
    registers,
    occurrences,
  };
}

/** Undefined for an id that is not ours. */
export function fromEntry({ id, registers: [high = 0, low = 0, detail = 0] }: TrapEntry): Trap | undefined {
  const kind = TRAP_KINDS[id - 1];
  return kind && { kind, address: high * 0x10000 + low, detail };
}
