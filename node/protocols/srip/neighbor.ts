import { earliest, type Timed } from '../../base/time';
import { createCounters } from '../../ip/counters';
import { emitPacket, parseFrame, parsePacket, type Frame, type Message, type TableEntry } from './codec';
import { SRIP_COUNTERS } from './counters';
import { DataLink } from './data-link';
import { TableExchange } from './exchange';
import { ROUTER_TIMEOUT_FACTOR } from './timing';

/** The report's UNKNOWN is `requesting`, VALID is `up` or `down`, and INVALID is `refused` or `ceased`. */
export const SRIP_STATES = ['up', 'down', 'requesting', 'refused', 'ceasing', 'ceased'] as const;
type State = (typeof SRIP_STATES)[number];

export interface NeighborContext {
  readonly version: number;
  /** Whether the neighbor starts on this router's own list of neighbors. */
  readonly isListed: boolean;
  readonly firstPushNumber: number;
  timeoutMs(): number;
  transmit(frame: Frame): void;
  onState(state: State): void;
  /** The routes in the neighbor's last table are no longer valid. */
  onRoutesLost(): void;
  onTableSent(): void;
  onTable(entries: readonly TableEntry[]): void;
}

/** A `confirm` has no answer of its own. It waits for an acknowledgment from the neighbor's data link. */
type QueryKind = 'request' | 'confirm' | 'cease' | 'alive-query';

/** A router's relation with one neighbor: acquisition, alive messages and table exchange, all over one data link. */
export class SripNeighbor implements Timed {
  readonly counters = createCounters(SRIP_COUNTERS);
  private readonly link: DataLink;
  private readonly tables: TableExchange;
  private current: State;
  private isListed: boolean;
  /** Whether this router's own administrator has ceased the relation. */
  private isCeased = false;
  /** The query that awaits an answer. The answer repeats its sequence number, and a late answer is dropped. */
  private pendingQuery:
    { readonly kind: QueryKind; readonly sequenceNumber: number; readonly dueMs: number } | undefined;
  private queriesSent = 0;
  /** The `table-over` packet of the last table that was sent. */
  private lastTableOver: Buffer = Buffer.alloc(0);

  constructor(private readonly context: NeighborContext) {
    this.isListed = context.isListed;
    this.current = context.isListed ? 'requesting' : 'refused';
    const { counters } = this;
    this.link = new DataLink(
      {
        timeoutMs: () => context.timeoutMs(),
        transmit: (frame) => context.transmit(frame),
        deliver: (data, nowMs) => this.onPacket(data, nowMs),
        onGivenUp: () => this.onSilence(),
        onHeard: (nowMs) => (this.isConfirming ? this.bringUp(nowMs) : undefined),
        onSynchronized: () => this.tables.withdraw(),
        count: (counter) => void counters[counter]++,
      },
      context.firstPushNumber,
    );
    this.tables = new TableExchange({
      timeoutMs: () => this.routerTimeoutMs,
      send: (message, nowMs) => {
        const data = this.emit(message);
        if (message.kind === 'table-over') this.lastTableOver = data;
        this.link.send(data, nowMs);
      },
      onSent: () => context.onTableSent(),
      onTable: (entries) => {
        counters.entriesReceived += entries.length;
        context.onTable(entries);
      },
      onDiscarded: () => void counters.tablesDiscarded++,
    });
  }

  get state(): State {
    return this.current;
  }

  /** Returns false if the frame is damaged. */
  receive(bytes: Buffer, nowMs: number): boolean {
    this.counters.linkReceived++;
    const frame = parseFrame(bytes);
    if (!frame.ok) return false;
    this.counters.linkErrorFree++;
    this.link.receive(frame.value, nowMs);
    return true;
  }

  /** Is called once in each hello interval. Sends the query for the current state, unless a query is still pending. */
  hello(nowMs: number): void {
    if (this.pendingQuery) return;
    if (this.current === 'requesting') this.sendQuery('request', nowMs);
    else if (this.current === 'ceasing') this.sendQuery('cease', nowMs);
    else if (this.isValid) this.sendQuery('alive-query', nowMs);
  }

  /** Is called once in each update interval. Sends the table, unless the previous table is still being sent. */
  update(entries: () => TableEntry[], nowMs: number): void {
    if (this.current === 'up' && !this.tables.isOffering && !this.link.isPending(this.lastTableOver))
      this.tables.offer(entries(), nowMs);
  }

  setCeased(isCeased: boolean, nowMs: number): void {
    if (isCeased === this.isCeased) return;
    this.isCeased = isCeased;
    if (this.isListed) this.startOver(nowMs);
  }

  /** A router that leaves the list is told nothing. Its next alive query is refused, and so is the request that follows. */
  setListed(isListed: boolean, nowMs: number): void {
    if (isListed === this.isListed) return;
    this.isListed = isListed;
    if (isListed) this.startOver(nowMs);
    else this.setState('refused');
  }

  /** The neighbor has not answered, or its net is down. */
  onSilence(): void {
    if (this.current === 'up') this.setState('down');
  }

  onTime(nowMs: number): void {
    this.link.onTime(nowMs);
    this.tables.onTime(nowMs);
    if (this.pendingQuery === undefined || nowMs < this.pendingQuery.dueMs) return;
    if (this.isConfirming) this.setState('down');
    this.pendingQuery = undefined;
    this.onSilence();
    this.hello(nowMs);
  }

  nextDeadline(): number {
    return Math.min(earliest([this.link, this.tables]), this.pendingQuery?.dueMs ?? Infinity);
  }

  private get isValid(): boolean {
    return this.current === 'up' || this.current === 'down' || this.isConfirming;
  }

  private get isConfirming(): boolean {
    return this.pendingQuery?.kind === 'confirm';
  }

  private get routerTimeoutMs(): number {
    return ROUTER_TIMEOUT_FACTOR * this.context.timeoutMs();
  }

  private onPacket(data: Buffer, nowMs: number): void {
    const parsed = parsePacket(data);
    if (!parsed.ok) return;
    const packet = parsed.value;
    const { sequenceNumber } = packet;
    const answers = (kind: QueryKind): boolean =>
      this.pendingQuery?.kind === kind && this.pendingQuery.sequenceNumber === sequenceNumber;
    const hasSameVersion = packet.version === this.context.version;
    switch (packet.kind) {
      case 'request':
        if (!hasSameVersion || !this.isListed || this.isCeased) {
          if (!this.isCeased && this.current === 'ceased') this.setState('refused');
          return this.push({ kind: 'refuse', sequenceNumber }, nowMs);
        }
        return this.confirm(sequenceNumber, nowMs);
      case 'confirm':
        return answers('request') ? this.bringUp(nowMs) : undefined;
      case 'refuse':
        if (answers('alive-query')) return this.setState('requesting');
        return answers('request') ? this.setState('refused') : undefined;
      case 'cease':
        this.push({ kind: 'cease-confirm', sequenceNumber }, nowMs);
        return this.setState('ceased');
      case 'cease-confirm':
        return answers('cease') ? this.setState('ceased') : undefined;
      case 'alive-query':
        // The refusal makes the neighbor send a new request. Without it, a delayed cease that arrives after the next
        // request would separate the two routers permanently.
        return this.push({ kind: this.isValid ? 'alive-ack' : 'refuse', sequenceNumber }, nowMs);
      case 'alive-ack':
        if (!answers('alive-query')) return;
        this.pendingQuery = undefined;
        return this.current === 'down' ? this.bringUp(nowMs) : undefined;
      default:
        if (hasSameVersion && this.current === 'up') this.tables.receive(packet, nowMs);
    }
  }

  /**
   * Accepts a request. The report does not say when the requester counts as alive. A request does not show that its sender
   * hears us, so we wait for its data link to acknowledge a packet. A repeated request does not extend that wait.
   */
  private confirm(sequenceNumber: number, nowMs: number): void {
    const waiting = this.isConfirming ? this.pendingQuery : undefined;
    // A neighbor that was up sends a request because it has restarted, and so has lost its window and its table.
    this.setState(this.current);
    this.context.onRoutesLost();
    this.pendingQuery = waiting ?? { kind: 'confirm', sequenceNumber, dueMs: nowMs + this.routerTimeoutMs };
    this.push({ kind: 'confirm', sequenceNumber }, nowMs);
  }

  private startOver(nowMs: number): void {
    this.setState(this.isCeased ? 'ceasing' : 'requesting');
    this.hello(nowMs);
  }

  private bringUp(nowMs: number): void {
    this.setState('up');
    this.link.synchronize(nowMs);
  }

  /** Also cancels the pending query, and everything that was being sent through the window. */
  private setState(state: State): void {
    const before = this.current;
    this.current = state;
    this.pendingQuery = undefined;
    this.tables.withdraw();
    this.link.reset();
    if (state === before) return;
    this.context.onState(state);
    if (before === 'up') this.context.onRoutesLost();
  }

  private sendQuery(kind: QueryKind, nowMs: number): void {
    const sequenceNumber = ++this.queriesSent & 0xff;
    this.pendingQuery = { kind, sequenceNumber, dueMs: nowMs + this.routerTimeoutMs };
    this.push({ kind, sequenceNumber }, nowMs);
  }

  private push(message: Message, nowMs: number): void {
    this.link.push(message.kind, this.emit(message), nowMs);
  }

  private emit(message: Message): Buffer {
    return emitPacket({ version: this.context.version, ...message });
  }
}
