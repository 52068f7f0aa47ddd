import type { Alarm } from '../base/alarms';
import { IP_HEADER_BYTES, MAX_DATAGRAM_BYTES, reassembled, type Datagram } from '../wire/ip';

/** Past either bound, the datagram that has waited longest is given up. */
export const MAX_REASSEMBLIES = 1024;
export const MAX_REASSEMBLY_BYTES = 4 << 20;
/** RFC 791's lower bound for the timer, in its seconds. Each fragment raises it to its own time to live. */
const LEAST_SECONDS = 15;
const NONE = Buffer.alloc(0);

interface Buffering {
  /** While only the first fragment has come, this is its own payload, and no block is marked. */
  data: Buffer;
  /** RCVBT: a byte for each block of 8. */
  filled: Buffer;
  blocks: number;
  /** The fragment at offset zero, and the length that the last one gives. */
  first: Datagram | undefined;
  length: number | undefined;
  expiresMs: number;
}

export interface ReassemblyContext {
  readonly secondMs: number;
  /** `first` is its fragment zero, if that had come. */
  onGivenUp(why: 'timedOut' | 'evicted', first: Datagram | undefined, nowMs: number): void;
}

/** RFC 791 §3.2's reassembly. Where fragments overlap, the later one wins. */
export class Reassembly {
  private readonly buffers = new Map<string, Buffering>();
  private bytes = 0;

  /** `look` is kept no later than the earliest timer. */
  constructor(
    private readonly context: ReassemblyContext,
    private readonly look: Alarm,
  ) {}

  /** The whole datagram, if this fragment completes it. `bad` if it could be part of none. */
  add(fragment: Datagram, nowMs: number): Datagram | 'held' | 'bad' {
    const { payload, moreFragments } = fragment;
    const start = fragment.fragmentOffset * 8;
    const end = start + payload.length;
    if (IP_HEADER_BYTES + end > MAX_DATAGRAM_BYTES) return 'bad';
    const key = keyOf(fragment);
    const { secondMs } = this.context;
    const held = this.buffers.get(key) ?? {
      data: NONE,
      filled: NONE,
      blocks: 0,
      first: undefined,
      length: undefined,
      expiresMs: nowMs + LEAST_SECONDS * secondMs,
    };
    if (held.data === held.first?.payload) {
      // Most come as two fragments, in order, which are copied only once.
      if (!moreFragments && start === held.data.length)
        return this.complete(key, held, held.first, [held.data, payload]);
      this.bytes -= held.data.length;
      held.data = NONE;
      this.store(held, 0, held.first.payload);
    }
    const fits = moreFragments
      ? payload.length > 0 && payload.length % 8 === 0 && end < (held.length ?? Infinity)
      : end === (held.length ?? end) && !held.filled.includes(1, Math.ceil(end / 8));
    if (!fits) return 'bad';

    this.buffers.set(key, held);
    if (start === 0 && moreFragments && held.data === NONE) {
      held.data = payload;
      this.bytes += end;
    } else this.store(held, start, payload);
    if (start === 0) held.first = fragment;
    if (!moreFragments) held.length = end;
    held.expiresMs = Math.max(held.expiresMs, nowMs + fragment.ttl * secondMs);
    this.look.ms = Math.min(this.look.ms, held.expiresMs);

    const { first, length } = held;
    if (first && length !== undefined && held.blocks === Math.ceil(length / 8))
      return this.complete(key, held, first, [held.data.subarray(0, length)]);
    if (this.isFull) this.evict(nowMs);
    return 'held';
  }

  onTime(nowMs: number): void {
    if (nowMs < this.look.ms) return;
    this.look.ms = Infinity;
    for (const [key, held] of this.buffers) {
      if (nowMs < held.expiresMs) {
        this.look.ms = Math.min(this.look.ms, held.expiresMs);
      } else {
        this.forget(key, held);
        this.context.onGivenUp('timedOut', held.first, nowMs);
      }
    }
  }

  private get isFull(): boolean {
    return this.buffers.size > MAX_REASSEMBLIES || this.bytes > MAX_REASSEMBLY_BYTES;
  }

  private evict(nowMs: number): void {
    for (const [oldest, held] of this.buffers) {
      if (!this.isFull) return;
      this.forget(oldest, held);
      this.context.onGivenUp('evicted', held.first, nowMs);
    }
  }

  private complete(key: string, held: Buffering, first: Datagram, data: readonly Buffer[]): Datagram | 'bad' {
    this.forget(key, held);
    return reassembled(first, data) ?? 'bad';
  }

  private store(held: Buffering, start: number, payload: Buffer): void {
    const end = start + payload.length;
    if (end > held.data.length) {
      // Doubling, so that many small fragments do not copy the whole each time.
      const size = Math.min(Math.max(end, 2 * held.data.length), MAX_DATAGRAM_BYTES);
      this.bytes += size - held.data.length;
      held.data = Buffer.concat([held.data], size);
      held.filled = Buffer.concat([held.filled], Math.ceil(size / 8));
    }
    payload.copy(held.data, start);
    const { filled } = held;
    for (let block = start >> 3; 8 * block < end; block++) {
      if (filled[block] === 0) held.blocks++;
      filled[block] = 1;
    }
  }

  private forget(key: string, held: Buffering): void {
    this.buffers.delete(key);
    this.bytes -= held.data.length;
  }
}

/** RFC 791's BUFID, sixteen bits to a character. */
const keyOf = ({ source, destination, protocol, identification }: Datagram): string =>
  String.fromCharCode(
    source >>> 16,
    source & 0xffff,
    destination >>> 16,
    destination & 0xffff,
    protocol,
    identification,
  );
