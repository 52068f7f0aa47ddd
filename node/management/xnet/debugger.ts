import { getOrCreate } from '../../base/maps';
import type { Address } from '../../wire/address';
import { MAX_XNET_DATA, OPCODE, type Xnet } from '../../wire/xnet';
import { GATEWAY_PROCESS, MEMORY_BYTES } from './map';
import { blankMemory, type Memory } from './memory';

/** Includes the gateway's own process. */
const MAX_PROCESSES = 8;
/** The number of answers that are stored in case a request is repeated. */
const MAX_STORED_ANSWERS = 64;

interface Process {
  readonly memory: Memory;
  /** The host that is debugging the process. */
  debuggedBy: Address | undefined;
}

/**
 * The target's side of XNET, with the six operations of RFC 823 §4.1. The gateway keeps running while it is debugged.
 */
export class Debugger {
  private readonly processes: Map<number, Process>;
  private readonly answers = new Map<string, Xnet>();

  constructor(memory: Memory) {
    this.processes = new Map([[GATEWAY_PROCESS, { memory, debuggedBy: undefined }]]);
  }

  /** Returns undefined if the packet is itself an answer. */
  answer(source: Address, packet: Xnet, nowMs: number): Xnet | undefined {
    if (packet.acknowledged || packet.cannot) return undefined;
    const run = (): Xnet => {
      const result = this.perform(source, packet, nowMs);
      return {
        ...packet,
        data: Buffer.alloc(0),
        acknowledged: result !== undefined,
        cannot: result === undefined,
        ...result,
      };
    };
    // A repeated request that only reads is performed again. Any other request is performed once, and its answer is
    // reused.
    if (packet.opcode === OPCODE.examine || packet.opcode === OPCODE.nop) return run();
    return getOrCreate(
      this.answers,
      `${source} ${packet.port} ${packet.sequenceNumber}`,
      MAX_STORED_ANSWERS,
      run,
    );
  }

  /** Returns the fields in which the acknowledgment differs from the request, or undefined to answer "cannot". */
  private perform(
    source: Address,
    { opcode, process: id, address, count, data }: Xnet,
    nowMs: number,
  ): Partial<Xnet> | undefined {
    if (opcode === OPCODE.nop) return {};
    if (opcode === OPCODE.createProcess) {
      if (this.processes.size === MAX_PROCESSES) return undefined;
      const process = this.processes.size + 1;
      this.processes.set(process, { memory: blankMemory(), debuggedBy: source });
      return { process };
    }
    const process = this.processes.get(id);
    if (process && opcode === OPCODE.debug) process.debuggedBy ??= source;
    if (process?.debuggedBy !== source) return undefined;
    const isInRange = count <= MAX_XNET_DATA && address + count <= MEMORY_BYTES;
    switch (opcode) {
      case OPCODE.debug:
        return {};
      case OPCODE.endDebug:
        process.debuggedBy = undefined;
        return {};
      case OPCODE.examine:
        return isInRange ? { data: process.memory.read(address, count) } : undefined;
      case OPCODE.deposit:
        return isInRange &&
          data.length >= count &&
          process.memory.write(address, data.subarray(0, count), nowMs)
          ? {}
          : undefined;
      default:
        return undefined;
    }
  }
}
