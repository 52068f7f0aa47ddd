import { getOrCreate } from '../../base/maps';
import type { Address } from '../../wire/address';
import { MAX_XNET_DATA, OPCODE, type Xnet } from '../../wire/xnet';
import { GATEWAY_PROCESS, MEMORY_BYTES } from './map';
import { blankMemory, type Memory } from './memory';

/** The gateway's own among them. */
const MAX_PROCESSES = 8;
/** Answers that are kept, for a packet that comes again. */
const MAX_REMEMBERED = 64;

interface Process {
  readonly memory: Memory;
  /** The host that is debugging it. */
  holder: Address | undefined;
}

/** The target's side of XNET: the six operations of RFC 823 §4.1. The gateway goes on running while it is held. */
export class Debugger {
  private readonly processes: Map<number, Process>;
  private readonly answers = new Map<string, Xnet>();

  constructor(memory: Memory) {
    this.processes = new Map([[GATEWAY_PROCESS, { memory, holder: undefined }]]);
  }

  /** Undefined for a stray acknowledgment. */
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
    // What only reads is done again. The rest is done once.
    if (packet.opcode === OPCODE.examine || packet.opcode === OPCODE.nop) return run();
    return getOrCreate(
      this.answers,
      `${source} ${packet.port} ${packet.sequenceNumber}`,
      MAX_REMEMBERED,
      run,
    );
  }

  /** What the acknowledgment adds to the packet's own header; undefined for "cannot". */
  private perform(
    source: Address,
    { opcode, process: id, address, count, data }: Xnet,
    nowMs: number,
  ): Partial<Xnet> | undefined {
    if (opcode === OPCODE.nop) return {};
    if (opcode === OPCODE.createProcess) {
      if (this.processes.size === MAX_PROCESSES) return undefined;
      const process = this.processes.size + 1;
      this.processes.set(process, { memory: blankMemory(), holder: source });
      return { process };
    }
    const process = this.processes.get(id);
    if (process && opcode === OPCODE.debug) process.holder ??= source;
    if (process?.holder !== source) return undefined;
    const isInRange = count <= MAX_XNET_DATA && address + count <= MEMORY_BYTES;
    switch (opcode) {
      case OPCODE.debug:
        return {};
      case OPCODE.endDebug:
        process.holder = undefined;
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
