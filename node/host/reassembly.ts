import type { Timed } from '../engine';
import { emitDatagram, IP_HEADER_BYTES, MAX_DATAGRAM_BYTES, parseDatagram, type Datagram } from '../wire/ip';

/** Past either bound, the datagram that has waited longest is given up. */
export const MAX_REASSEMBLIES = 1024;
export const MAX_REASSEMBLY_BYTES = 4 << 20;
/** RFC 791's lower bound for the timer, in its seconds. Each fragment raises it to its own time to live. */
const LEAST_SECONDS = 15;
const NONE = Buffer.alloc(0);

interface Buffering {
  data: Buffer;
  /** RCVBT: a byte for each block of 8. */
  filled: Buffer;
  blocks: number;
  /** The fragment at offset zero, and the length that the last one gives. */
  first?: Datagram;
  length?: number;
  expiresMs: number;
}

export interface ReassemblyContext {
  readonly secondMs: number;
  /** `first` is its fragment zero, if that had come. */
  onGivenUp(why: 'timedOut' | 'evicted', first: Datagram | undefined, nowMs: number): void;
}

/** RFC 791 §3.2's reassembly. Where fragments overlap, the later one wins. */
export class Reassembly implements Timed {
  private readonly buffers = new Map<string, Buffering>();
  private bytes = 0;
  /** No later than the earliest timer. */
  private lookMs = Infinity;

  constructor(private readonly context: ReassemblyContext) {}

  /** The whole datagram, if this fragment completes it. `bad` if it could be part of none. */
  add(fragment: Datagram, nowMs: number): Datagram | 'held' | 'bad' {
    const { source, destination, protocol, identification, payload, moreFragments } = fragment;
    const start = fragment.fragmentOffset * 8;
    const end = start + payload.length;
    // Signed, as a number beyond 31 bits is slow to write out.
    const key = `${source | 0} ${destination | 0} ${protocol} ${identification}`;
    const { secondMs } = this.context;
    const held = this.buffers.get(key) ?? {
      data: NONE,
      filled: NONE,
      blocks: 0,
      expiresMs: nowMs + LEAST_SECONDS * secondMs,
    };
    const fits = moreFragments
      ? payload.length > 0 && payload.length % 8 === 0 && end < (held.length ?? Infinity)
      : end === (held.length ?? end) && !held.filled.includes(1, Math.ceil(end / 8));
    if (!fits || IP_HEADER_BYTES + end > MAX_DATAGRAM_BYTES) return 'bad';

    this.buffers.set(key, held);
    this.store(held, start, payload);
    if (start === 0) held.first = fragment;
    if (!moreFragments) held.length = end;
    held.expiresMs = Math.max(held.expiresMs, nowMs + fragment.ttl * secondMs);
    this.lookMs = Math.min(this.lookMs, held.expiresMs);

    const { first, length } = held;
    if (first && length !== undefined && held.blocks === Math.ceil(length / 8)) {
      this.forget(key, held);
      return whole(first, held.data.subarray(0, length));
    }
    for (const [oldest, other] of this.buffers) {
      if (this.buffers.size <= MAX_REASSEMBLIES && this.bytes <= MAX_REASSEMBLY_BYTES) break;
      this.forget(oldest, other);
      this.context.onGivenUp('evicted', other.first, nowMs);
    }
    return 'held';
  }

  onTime(nowMs: number): void {
    if (nowMs < this.lookMs) return;
    this.lookMs = Infinity;
    for (const [key, held] of this.buffers) {
      if (nowMs < held.expiresMs) {
        this.lookMs = Math.min(this.lookMs, held.expiresMs);
      } else {
        this.forget(key, held);
        this.context.onGivenUp('timedOut', held.first, nowMs);
      }
    }
  }

  nextDeadline(): number {
    return this.lookMs;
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

function whole(first: Datagram, payload: Buffer): Datagram | 'bad' {
  if (first.headerBytes + payload.length > MAX_DATAGRAM_BYTES) return 'bad';
  const options = first.bytes.subarray(IP_HEADER_BYTES, first.headerBytes);
  const { source, destination, protocol, ttl, identification, dontFragment, typeOfService } = first;
  const parsed = parseDatagram(
    emitDatagram({
      source,
      destination,
      protocol,
      ttl,
      identification,
      dontFragment,
      typeOfService,
      options,
      payload,
    }),
  );
  return parsed.ok ? parsed.value : 'bad';
}
