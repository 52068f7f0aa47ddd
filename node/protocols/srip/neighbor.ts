import { earliest, type Timed } from '../../base/time';
import { zeroed } from '../../ip/counters';
import { emitPacket, parseFrame, parsePacket, type Frame, type Message, type TableEntry } from './codec';
import { SRIP_COUNTERS } from './counters';
import { DataLink } from './data-link';
import { TableExchange } from './exchange';
import { ROUTER_TIME_OUTS } from './timing';

/** The report's UNKNOWN is `requesting`, VALID is `up` or `down`, and INVALID is `refused` or `ceased`. */
export const SRIP_STATES = ['up', 'down', 'requesting', 'refused', 'ceasing', 'ceased'] as const;
type State = (typeof SRIP_STATES)[number];

export interface NeighborContext {
  readonly version: number;
  /** Whether it is on this router's own list of neighbors. */
  readonly isListed: boolean;
  readonly firstPushNumber: number;
  timeOutMs(): number;
  transmit(frame: Frame): void;
  onState(state: State): void;
  /** What its last table said holds no more. */
  onForgotten(): void;
  onTableSent(): void;
  onTable(entries: readonly TableEntry[]): void;
}

type Question = 'request' | 'cease' | 'alive-query';

/** All that a router has to do with one other: acquisition, alive messages, and tables, over a data link. */
export class SripNeighbor implements Timed {
  readonly counters = zeroed(SRIP_COUNTERS);
  private readonly link: DataLink;
  private readonly tables: TableExchange;
  private current: State;
  /** Whether this router's own administrator has ceased with it. */
  private isCeased = false;
  /** What awaits its answer, which returns its sequence number: one that comes too late is dropped. */
  private asked:
    { readonly kind: Question; readonly sequenceNumber: number; readonly dueMs: number } | undefined;
  private questions = 0;
  /** The end of the last table that was sent. */
  private lastOver: Buffer = Buffer.alloc(0);

  constructor(private readonly context: NeighborContext) {
    this.current = context.isListed ? 'requesting' : 'refused';
    const { counters } = this;
    this.link = new DataLink(
      {
        timeOutMs: () => context.timeOutMs(),
        transmit: (frame) => context.transmit(frame),
        deliver: (data, nowMs) => this.onPacket(data, nowMs),
        onGivenUp: () => this.onSilence(),
        onSynchronized: () => this.tables.withdraw(),
        count: (counter) => void counters[counter]++,
      },
      context.firstPushNumber,
    );
    this.tables = new TableExchange({
      patienceMs: () => this.patienceMs,
      send: (message, nowMs) => {
        const data = this.emit(message);
        if (message.kind === 'table-over') this.lastOver = data;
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

  /** False if it fails its check. */
  receive(bytes: Buffer, nowMs: number): boolean {
    this.counters.linkReceived++;
    const frame = parseFrame(bytes);
    if (!frame.ok) return false;
    this.counters.linkErrorFree++;
    this.link.receive(frame.value, nowMs);
    return true;
  }

  /** Once a hello interval: asks whatever its state calls for, unless the last question is still open. */
  hello(nowMs: number): void {
    if (this.asked) return;
    if (this.current === 'requesting') this.ask('request', nowMs);
    else if (this.current === 'ceasing') this.ask('cease', nowMs);
    else if (this.isValid) this.ask('alive-query', nowMs);
  }

  /** Once an update interval. A table that is still on its way is not followed by another. */
  update(entries: () => TableEntry[], nowMs: number): void {
    if (this.current === 'up' && !this.tables.isOffering && !this.link.holds(this.lastOver))
      this.tables.offer(entries(), nowMs);
  }

  setCeased(isCeased: boolean, nowMs: number): void {
    if (isCeased === this.isCeased || !this.context.isListed) return;
    this.isCeased = isCeased;
    this.enter(isCeased ? 'ceasing' : 'requesting');
    this.hello(nowMs);
  }

  /** It has not answered, or cannot. */
  onSilence(): void {
    if (this.current === 'up') this.enter('down');
  }

  onTime(nowMs: number): void {
    this.link.onTime(nowMs);
    this.tables.onTime(nowMs);
    if (this.asked === undefined || nowMs < this.asked.dueMs) return;
    this.asked = undefined;
    this.onSilence();
    this.hello(nowMs);
  }

  nextDeadline(): number {
    return Math.min(earliest([this.link, this.tables]), this.asked?.dueMs ?? Infinity);
  }

  private get isValid(): boolean {
    return this.current === 'up' || this.current === 'down';
  }

  private get patienceMs(): number {
    return ROUTER_TIME_OUTS * this.context.timeOutMs();
  }

  private onPacket(data: Buffer, nowMs: number): void {
    const parsed = parsePacket(data);
    if (!parsed.ok) return;
    const packet = parsed.value;
    const { sequenceNumber } = packet;
    const answers = (kind: Question): boolean =>
      this.asked?.kind === kind && this.asked.sequenceNumber === sequenceNumber;
    const agrees = packet.version === this.context.version;
    switch (packet.kind) {
      case 'request':
        if (!agrees || !this.context.isListed || this.isCeased) {
          if (!this.isCeased && this.current === 'ceased') this.enter('refused');
          return this.push({ kind: 'refuse', sequenceNumber }, nowMs);
        }
        this.push({ kind: 'confirm', sequenceNumber }, nowMs);
        // Also if it was up: it asks because it has restarted, and so has lost its end of the window. Its
        // routes go too: if it cannot hear us, it asks for ever, and each request puts off the time-out that would end them.
        this.context.onForgotten();
        return this.bringUp(nowMs);
      case 'confirm':
        return answers('request') ? this.bringUp(nowMs) : undefined;
      case 'refuse':
        if (answers('alive-query')) return this.enter('requesting');
        return answers('request') ? this.enter('refused') : undefined;
      case 'cease':
        this.push({ kind: 'cease-confirm', sequenceNumber }, nowMs);
        return this.enter('ceased');
      case 'cease-confirm':
        return answers('cease') ? this.enter('ceased') : undefined;
      case 'alive-query':
        // Or a cease that was overtaken by the next request would part the two for good.
        return this.push({ kind: this.isValid ? 'alive-ack' : 'refuse', sequenceNumber }, nowMs);
      case 'alive-ack':
        if (!answers('alive-query')) return;
        this.asked = undefined;
        return this.current === 'down' ? this.bringUp(nowMs) : undefined;
      default:
        if (agrees && this.current === 'up') this.tables.receive(packet, nowMs);
    }
  }

  private bringUp(nowMs: number): void {
    this.enter('up');
    this.link.synchronize(nowMs);
  }

  /** Whatever was asked or being sent in the state before is over. */
  private enter(state: State): void {
    const before = this.current;
    this.current = state;
    this.asked = undefined;
    this.tables.withdraw();
    this.link.reset();
    if (state === before) return;
    this.context.onState(state);
    if (before === 'up') this.context.onForgotten();
  }

  private ask(kind: Question, nowMs: number): void {
    const sequenceNumber = ++this.questions & 0xff;
    this.asked = { kind, sequenceNumber, dueMs: nowMs + this.patienceMs };
    this.push({ kind, sequenceNumber }, nowMs);
  }

  private push(message: Message, nowMs: number): void {
    this.link.push(message.kind, this.emit(message), nowMs);
  }

  private emit(message: Message): Buffer {
    return emitPacket({ version: this.context.version, ...message });
  }
}
