import type { Timed } from '../base/time';
import { IP_HEADER_BYTES, MAX_DATAGRAM_BYTES, reassembled, type Datagram } from '../wire/ip';

/** When either limit is exceeded, the datagram that has waited longest is dropped. */
export const MAX_REASSEMBLIES = 1024;
export const MAX_REASSEMBLY_BYTES = 4 << 20;
/** RFC 791's lower bound for the reassembly timer. Each fragment raises the timer to its own time to live. */
const MIN_TIMER_SECONDS = 15;
const EMPTY = Buffer.alloc(0);

interface PartialDatagram {
  data: Buffer;
  /** RFC 791's RCVBT, with one byte for each block of 8 data bytes. */
  filled: Buffer;
  /** The fragment at offset zero, once it has arrived. */
  first: Datagram | undefined;
  /** The total data length, once the last fragment has arrived. */
  length: number | undefined;
  expiresMs: number;
}

export interface ReassemblyContext {
  readonly secondMs: number;
  /** Is called when an incomplete datagram is dropped. `first` is its fragment zero, if that had arrived. */
  onGivenUp(reason: 'timedOut' | 'evicted', first: Datagram | undefined, nowMs: number): void;
}

/** The reassembly procedure of RFC 791 §3.2. Where fragments overlap, the later one wins. */
export class Reassembly implements Timed {
  private readonly buffers = new Map<string, PartialDatagram>();
  private bytes = 0;
  /** No timer expires before this time. */
  private checkMs = Infinity;

  constructor(private readonly context: ReassemblyContext) {}

  /** Returns the whole datagram if this fragment completes it, and `bad` if the fragment cannot be part of a valid datagram. */
  add(fragment: Datagram, nowMs: number): Datagram | 'incomplete' | 'bad' {
    const { payload, moreFragments } = fragment;
    const start = fragment.fragmentOffset * 8;
    const end = start + payload.length;
    if (IP_HEADER_BYTES + end > MAX_DATAGRAM_BYTES) return 'bad';
    const key = keyOf(fragment);
    const { secondMs } = this.context;
    const partial = this.buffers.get(key) ?? {
      data: EMPTY,
      filled: EMPTY,
      first: undefined,
      length: undefined,
      expiresMs: nowMs + MIN_TIMER_SECONDS * secondMs,
    };
    const fits = moreFragments
      ? payload.length > 0 && payload.length % 8 === 0 && end < (partial.length ?? Infinity)
      : end === (partial.length ?? end) && !partial.filled.includes(1, Math.ceil(end / 8));
    if (!fits) return 'bad';

    this.buffers.set(key, partial);
    this.store(partial, start, payload);
    if (start === 0) partial.first = fragment;
    if (!moreFragments) partial.length = end;
    partial.expiresMs = Math.max(partial.expiresMs, nowMs + fragment.ttl * secondMs);
    this.checkMs = Math.min(this.checkMs, partial.expiresMs);

    const { first, length } = partial;
    if (first && length !== undefined && !partial.filled.subarray(0, Math.ceil(length / 8)).includes(0)) {
      this.remove(key, partial);
      return reassembled(first, partial.data.subarray(0, length)) ?? 'bad';
    }
    if (this.isFull) this.evict(nowMs);
    return 'incomplete';
  }

  onTime(nowMs: number): void {
    if (nowMs < this.checkMs) return;
    this.checkMs = Infinity;
    for (const [key, partial] of this.buffers) {
      if (nowMs < partial.expiresMs) {
        this.checkMs = Math.min(this.checkMs, partial.expiresMs);
      } else {
        this.remove(key, partial);
        this.context.onGivenUp('timedOut', partial.first, nowMs);
      }
    }
  }

  nextDeadline(): number {
    return this.checkMs;
  }

  private get isFull(): boolean {
    return this.buffers.size > MAX_REASSEMBLIES || this.bytes > MAX_REASSEMBLY_BYTES;
  }

  private evict(nowMs: number): void {
    for (const [oldest, partial] of this.buffers) {
      if (!this.isFull) return;
      this.remove(oldest, partial);
      this.context.onGivenUp('evicted', partial.first, nowMs);
    }
  }

  private store(partial: PartialDatagram, start: number, payload: Buffer): void {
    const end = start + payload.length;
    if (end > partial.data.length) {
      // The buffer doubles, so that many small fragments do not cause a copy each.
      const size = Math.min(Math.max(end, 2 * partial.data.length), MAX_DATAGRAM_BYTES);
      this.bytes += size - partial.data.length;
      partial.data = Buffer.concat([partial.data], size);
      partial.filled = Buffer.concat([partial.filled], Math.ceil(size / 8));
    }
    payload.copy(partial.data, start);
    partial.filled.fill(1, start / 8, Math.ceil(end / 8));
  }

  private remove(key: string, partial: PartialDatagram): void {
    this.buffers.delete(key);
    this.bytes -= partial.data.length;
  }
}

/** RFC 791's BUFID, which identifies the fragments of one datagram. */
const keyOf = ({ source, destination, protocol, identification }: Datagram): string =>
  `${source} ${destination} ${protocol} ${identification}`;
