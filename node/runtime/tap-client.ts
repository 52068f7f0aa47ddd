import { connect, type Socket } from 'node:net';
import type { Address } from '../wire/address';
import { encode, u32 } from '../wire/codec';
import { parseRecords } from '../wire/tap';

const CONNECT_TIMEOUT_MS = 3000;

/** The monitor's end of the tap on one interface of one node. */
export class TapClient {
  private readonly socket: Socket;
  /** Those who wait for a mark, in the order in which they asked. */
  private readonly waiting: ((marked: boolean) => void)[] = [];

  /** `pass` is given whole records. Nothing more is read until it is done, so a backlog stays with the node. */
  constructor(host: string, port: number, address: Address, pass: (records: Buffer) => Promise<void>) {
    const socket = (this.socket = connect({ host, port, noDelay: true }));
    setTimeout(() => socket.connecting && socket.destroy(), CONNECT_TIMEOUT_MS).unref();
    socket.write(encode(u32, address));
    // It fails whenever its node is off or dies, which is ordinary: `isOpen` tells.
    void this.read(pass)
      .catch(() => {})
      .finally(() => this.waiting.splice(0).forEach((settle) => settle(false)));
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  get isConnected(): boolean {
    return this.isOpen && !this.socket.connecting;
  }

  /** True when the node copies, and all that it had copied has been passed on. A frozen node does not answer. */
  catchUp(patienceMs: number): Promise<boolean> {
    if (!this.isOpen) return Promise.resolve(false);
    this.socket.write(Buffer.of(0));
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      setTimeout(resolve, patienceMs, false).unref();
    });
  }

  close(): void {
    this.socket.destroy();
  }

  private async read(pass: (records: Buffer) => Promise<void>): Promise<void> {
    let rest = Buffer.alloc(0);
    for await (const chunk of this.socket) {
      const bytes = Buffer.concat([rest, chunk as Buffer]);
      const { records, used } = parseRecords(bytes);
      rest = bytes.subarray(used);
      if (used > 0) await pass(bytes.subarray(0, used));
      for (const { kind } of records) if (kind === 'mark') this.waiting.shift()?.(true);
    }
  }
}
