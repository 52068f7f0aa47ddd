// Sends and receives IEN 30's trace messages. In this project they carry a u32 id before the addresses.
import { getOrCreate } from '../base/maps';
import { emitDebuggingAid, type DebuggingAid } from '../wire/ien30';
import type { TraceReport } from '../wire/report';

const ID_BYTES = 4;
/** How many traces a node remembers. A further one replaces the oldest. */
const MAX_TRACES = 16;
export const MAX_TRACED = 255;

export function emitTrace(id: number, room: number): Buffer {
  const data = Buffer.alloc(ID_BYTES);
  data.writeUInt32BE(id);
  return emitDebuggingAid('trace', data, Array<number>(room).fill(0));
}

/** The trace messages that have arrived at a node. */
export class Traces {
  private readonly arrived = new Map<number, TraceReport>();

  /** Returns false if the message is malformed. */
  add({ passed }: DebuggingAid): boolean {
    const length = (passed.length - ID_BYTES) / 4;
    if (!Number.isInteger(length) || length < 0 || length > MAX_TRACED) return false;
    const id = passed.readUInt32BE(0);
    const addresses = Array.from({ length }, (_, index) => passed.readUInt32BE(ID_BYTES + 4 * index));
    getOrCreate(this.arrived, id, MAX_TRACES, () => ({ id, addresses }));
    return true;
  }

  report(): TraceReport[] {
    return [...this.arrived.values()];
  }
}
