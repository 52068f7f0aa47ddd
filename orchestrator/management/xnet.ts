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
import { DEPOSITS } from '../topology/schema';

/** The gateway has answered "cannot". */
export class Cannot extends Error {}

export interface RouteEntry {
  readonly at: number;
  readonly net: Address;
  readonly via: Address;
  /** Undefined if there is no route. */
  readonly distance: number | undefined;
}

/** A parameter's value as it lies in memory. */
export function bytesOf(field: Field, value: number | Ratio): Buffer {
  const bytes = Buffer.alloc(field.bytes);
  if (typeof value === 'number') bytes.writeUIntLE(Math.round(value), 0, field.bytes);
  else bytes.set([value.count, value.of]);
  return bytes;
}

/** Not from a seed: a port only has to differ from those of other runs, and decides nothing. */
let lastPort = randomInt(0x10000);

/** One debugging run. */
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
      throw new Cannot(
        `${this.node} cannot ${operation.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}`,
      );
    return answer.value;
  }

  /** Holds the process for as long as the work takes. */
  async debugging<T>(work: () => Promise<T>): Promise<T> {
    await this.send('debug');
    try {
      return await work();
    } finally {
      await this.send('endDebug').catch((error: unknown) => {
        if (!(error instanceof Cannot)) throw error;
      });
    }
  }

  async examine({ at, bytes }: Field): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let done = 0; done < bytes; done += MAX_XNET_DATA) {
      parts.push((await this.held('examine', at + done, Math.min(MAX_XNET_DATA, bytes - done))).data);
    }
    return Buffer.concat(parts);
  }

  async deposit(at: number, data: Buffer): Promise<void> {
    for (let done = 0; done < data.length; done += MAX_XNET_DATA) {
      const part = data.subarray(done, done + MAX_XNET_DATA);
      await this.held('deposit', at + done, part.length, part);
    }
  }

  async number(field: Field): Promise<number> {
    return (await this.examine(field)).readUIntLE(0, field.bytes);
  }

  /** Each entry of a table, with its address. */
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

  /** Every command comes from the monitor's address, so another's End Debug can have let the process go. */
  private held(...request: Parameters<XnetClient['send']>): Promise<Xnet> {
    return this.send(...request).catch(async (error: unknown) => {
      if (!(error instanceof Cannot)) throw error;
      await this.send('debug');
      return this.send(...request);
    });
  }
}

export function depositTimers(
  client: XnetClient,
  timers: Partial<Record<keyof typeof DEPOSITS, number | Ratio>>,
): Promise<void> {
  return client.debugging(async () => {
    for (const name of Object.keys(DEPOSITS) as (keyof typeof DEPOSITS)[]) {
      const value = timers[name];
      if (value !== undefined) await client.deposit(FIELDS[name].at, bytesOf(FIELDS[name], value));
    }
  });
}
