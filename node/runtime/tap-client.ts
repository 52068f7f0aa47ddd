import { connect, type Socket } from 'node:net';
import type { Address } from '../wire/address';
import { encode, u32 } from '../wire/codec';
import { parseRecords } from '../wire/tap';

const CONNECT_TIMEOUT_MS = 3000;

/** The monitor's end of the tap on one interface of one node. */
export class TapClient {
  private readonly socket: Socket;
  /** The callers that are waiting for a mark, in the order of their requests. */
  private readonly waiting: ((marked: boolean) => void)[] = [];

  /** `publish` receives complete records. Nothing more is read until it resolves, so any backlog stays in the node. */
  constructor(host: string, port: number, address: Address, publish: (records: Buffer) => Promise<void>) {
    const socket = (this.socket = connect({ host, port, noDelay: true }));
    setTimeout(() => socket.connecting && socket.destroy(), CONNECT_TIMEOUT_MS).unref();
    socket.write(encode(u32, address));
    // The connection fails whenever the node is off or dies. That is normal, and `isOpen` shows it.
    void this.read(publish)
      .catch(() => {})
      .finally(() => this.waiting.splice(0).forEach((resolve) => resolve(false)));
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  get isConnected(): boolean {
    return this.isOpen && !this.socket.connecting;
  }

  /**
   * Resolves to true once the node is copying datagrams and all its copies so far have been published. A paused
   * container does not answer, so the result is then false.
   */
  catchUp(timeoutMs: number): Promise<boolean> {
    if (!this.isOpen) return Promise.resolve(false);
    this.socket.write(Buffer.of(0));
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      setTimeout(resolve, timeoutMs, false).unref();
    });
  }

  close(): void {
    this.socket.destroy();
  }

  private async read(publish: (records: Buffer) => Promise<void>): Promise<void> {
    let rest = Buffer.alloc(0);
    for await (const chunk of this.socket) {
      const bytes = Buffer.concat([rest, chunk as Buffer]);
      const { records, used } = parseRecords(bytes);
      rest = bytes.subarray(used);
      if (used > 0) await publish(bytes.subarray(0, used));
      for (const { kind } of records) if (kind === 'mark') this.waiting.shift()?.(true);
    }
  }
}
