// RFC 869 defines no trap ids or register contents. In this project, R0 and R1 contain an address, and R2 a detail.
import type { Address } from './address';
import type { TrapEntry } from './hmp-gateway';

/** A trap's id is its position in this list, starting at 1. */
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

/** The trap that is raised when an interface or a neighbor enters that state, if there is one. */
export function trapFor(subject: string, state: string): TrapKind | undefined {
  const name = `${subject}-${state}`;
  return TRAP_KINDS.find((kind) => kind === name);
}

export interface Trap {
  readonly kind: TrapKind;
  /** The address of the interface or the neighbor, or 0 if there is none. */
  readonly address: Address;
  /**
   * The number of the failed header check (starting at 1), the EGP status, or the memory address of an XNET deposit.
   */
  readonly detail: number;
}

/** A gateway has only one process. */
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

/** Returns undefined for an unknown trap id. */
export function fromEntry({ id, registers: [high = 0, low = 0, detail = 0] }: TrapEntry): Trap | undefined {
  const kind = TRAP_KINDS[id - 1];
  return kind && { kind, address: high * 0x10000 + low, detail };
}
