// The debugging host's side of XNET.
import { randomInt } from 'node:crypto';
import type { Ratio } from '../../node/base/config';
import { nextSequenceNumber } from '../../node/base/sequence';
import { FIELDS, GATEWAY_PROCESS, TABLES, type Field } from '../../node/management/xnet/map';
import type { Address } from '../../node/wire/address';
import { PROTOCOL } from '../../node/wire/ip';
import { emitXnet, MAX_XNET_DATA, OPCODE, parseXnet, type Xnet } from '../../node/wire/xnet';
import { EnvironmentError } from '../base/errors';
import type { Lab } from '../lab/lab';

/** The gateway has answered with XNET's "cannot" flag. */
export class XnetRefusedError extends Error {}

export interface RouteEntry {
  readonly at: number;
  readonly net: Address;
  readonly via: Address;
  /** Undefined if there is no route. */
  readonly distance: number | undefined;
}

/** Encodes a parameter's value as it is stored in the gateway's memory. */
export function bytesOf(field: Field, value: number | Ratio): Buffer {
  const bytes = Buffer.alloc(field.bytes);
  if (typeof value === 'number') bytes.writeUIntLE(Math.round(value), 0, field.bytes);
  else bytes.set([value.count, value.of]);
  return bytes;
}

/**
 * The first port is random, not seeded: a port only has to differ from those of other sessions, and affects no result.
 */
let lastPort = randomInt(0x10000);

/** One XNET debugging session with a gateway. */
export class XnetClient {
  private readonly port = (lastPort = nextSequenceNumber(lastPort));
  private sequenceNumber = 0xffff;

  constructor(
    private readonly lab: Pick<Lab, 'request'>,
    private readonly node: string,
    private readonly process = GATEWAY_PROCESS,
  ) {}

  async send(
    operation: keyof typeof OPCODE,
    address = 0,
    count = 0,
    data: Buffer = Buffer.alloc(0),
  ): Promise<Xnet> {
    const { port, process } = this;
    const sequenceNumber = (this.sequenceNumber = nextSequenceNumber(this.sequenceNumber));
    const flags = { cannot: false, acknowledged: false, opcode: OPCODE[operation] };
    const packet = emitXnet({ port, sequenceNumber, process, ...flags, address, count, data });
    const answer = parseXnet((await this.lab.request(this.node, PROTOCOL.xnet, packet)) ?? Buffer.alloc(0));
    if (!answer.ok) throw new EnvironmentError(`${this.node} does not answer XNET`);
    if (answer.value.cannot)
      throw new XnetRefusedError(
        `${this.node} cannot ${operation.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}`,
      );
    return answer.value;
  }

  /** Puts the gateway's process under the debugger while the work runs. */
  async debugging<T>(work: () => Promise<T>): Promise<T> {
    await this.send('debug');
    try {
      return await work();
    } finally {
      await this.send('endDebug').catch((error: unknown) => {
        if (!(error instanceof XnetRefusedError)) throw error;
      });
    }
  }

  async examine({ at, bytes }: Field): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let offset = 0; offset < bytes; offset += MAX_XNET_DATA) {
      parts.push(
        (await this.sendWhileDebugging('examine', at + offset, Math.min(MAX_XNET_DATA, bytes - offset))).data,
      );
    }
    return Buffer.concat(parts);
  }

  async deposit(at: number, data: Buffer): Promise<void> {
    for (let offset = 0; offset < data.length; offset += MAX_XNET_DATA) {
      const part = data.subarray(offset, offset + MAX_XNET_DATA);
      await this.sendWhileDebugging('deposit', at + offset, part.length, part);
    }
  }

  async number(field: Field): Promise<number> {
    return (await this.examine(field)).readUIntLE(0, field.bytes);
  }

  /** Reads each entry of a table, with its memory address. */
  async table({ at, bytes }: Field, count: Field): Promise<{ at: number; entry: Buffer }[]> {
    const length = await this.number(count);
    const all = await this.examine({ at, bytes: length * bytes });
    return Array.from({ length }, (_, index) => ({
      at: at + index * bytes,
      entry: all.subarray(index * bytes, (index + 1) * bytes),
    }));
  }

  async routes(): Promise<RouteEntry[]> {
    const infinity = await this.number(FIELDS.infinity);
    return (await this.table(TABLES.routes, FIELDS.netCount)).map(({ at, entry }) => {
      const [via, distance] = [entry.readUInt32BE(4), entry.readUInt16LE(8)];
      return {
        at,
        net: entry.readUInt32BE(0),
        via,
        distance: via === 0 && distance === infinity ? undefined : distance,
      };
    });
  }

  /**
   * Sends a request that needs the process to be under the debugger. All catenet commands send from the monitor's
   * address, so another command's End Debug may have released the process. In that case it sends Debug and tries again.
   */
  private sendWhileDebugging(...request: Parameters<XnetClient['send']>): Promise<Xnet> {
    return this.send(...request).catch(async (error: unknown) => {
      if (!(error instanceof XnetRefusedError)) throw error;
      await this.send('debug');
      return this.send(...request);
    });
  }
}
