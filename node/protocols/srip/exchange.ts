import type { Timed } from '../../base/time';
import { MAX_NETS } from '../common/routing';
import { ENTRIES_PER_PACKET, type Message, type TableEntry } from './codec';

export interface TableContext {
  /** How long the router waits for the neighbor's next message. */
  timeoutMs(): number;
  /** Sends a message through the sliding window. */
  send(message: Message, nowMs: number): void;
  onSent(): void;
  /** Is called only with a complete table. */
  onTable(entries: readonly TableEntry[]): void;
  onDiscarded(): void;
}

interface Table {
  readonly sequenceNumber: number;
  readonly entries: TableEntry[];
  dueMs: number;
}

/** The report's "Sending Routing Table" and "Receiving Routing Table", for one neighbor. */
export class TableExchange implements Timed {
  /** The copy of our table whose header has been sent, but not yet answered by a TBL_ACK. */
  private outgoing: Table | undefined;
  private incoming: (Table & { readonly size: number }) | undefined;
  private tablesOffered = 0;

  constructor(private readonly context: TableContext) {}

  get isOffering(): boolean {
    return this.outgoing !== undefined;
  }

  /** Sends the header of a table. Each table has its own number, so a delayed packet is not mistaken for part of a later one. */
  offer(entries: TableEntry[], nowMs: number): void {
    const sequenceNumber = ++this.tablesOffered & 0xff;
    this.outgoing = { sequenceNumber, entries, dueMs: nowMs + this.context.timeoutMs() };
    this.context.send({ kind: 'table-header', sequenceNumber, size: entries.length }, nowMs);
  }

  /** Stops waiting for the TBL_ACK. */
  withdraw(): void {
    this.outgoing = undefined;
  }

  receive(message: Message, nowMs: number): void {
    const { context, incoming } = this;
    const { sequenceNumber } = message;
    const dueMs = nowMs + context.timeoutMs();
    if (message.kind === 'table-ack') return this.onAcknowledgment(sequenceNumber, nowMs);
    if (message.kind === 'table-header') {
      this.discard();
      if (message.size > MAX_NETS) return context.onDiscarded();
      this.incoming = { sequenceNumber, size: message.size, entries: [], dueMs };
      return context.send({ kind: 'table-ack', sequenceNumber }, nowMs);
    }
    if (incoming?.sequenceNumber !== sequenceNumber) return this.discard();
    if (message.kind === 'table-entry') {
      incoming.dueMs = dueMs;
      if (incoming.entries.push(...message.entries) > incoming.size) this.discard();
    } else if (new Set(incoming.entries.map(({ destination }) => destination)).size === incoming.size) {
      this.incoming = undefined;
      context.onTable(incoming.entries);
    } else {
      this.discard();
    }
  }

  onTime(nowMs: number): void {
    // A TBL_ACK that is late "indicates an unstable link": the table waits for the next update interval.
    if (nowMs >= (this.outgoing?.dueMs ?? Infinity)) this.withdraw();
    if (nowMs >= (this.incoming?.dueMs ?? Infinity)) this.discard();
  }

  nextDeadline(): number {
    return Math.min(this.outgoing?.dueMs ?? Infinity, this.incoming?.dueMs ?? Infinity);
  }

  private onAcknowledgment(sequenceNumber: number, nowMs: number): void {
    const { context, outgoing } = this;
    if (outgoing?.sequenceNumber !== sequenceNumber) return;
    this.withdraw();
    for (let at = 0; at < outgoing.entries.length; at += ENTRIES_PER_PACKET) {
      const entries = outgoing.entries.slice(at, at + ENTRIES_PER_PACKET);
      context.send({ kind: 'table-entry', sequenceNumber, entries }, nowMs);
    }
    context.send({ kind: 'table-over', sequenceNumber }, nowMs);
    context.onSent();
  }

  private discard(): void {
    if (this.incoming) this.context.onDiscarded();
    this.incoming = undefined;
  }
}
