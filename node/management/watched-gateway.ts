import { itemAt } from '../base/arrays';
import type { Timers } from '../base/config';
import { sequenceDifference } from '../base/sequence';
import { createCounters, toCounterList, trapCounter, WATCHED_COUNTERS } from '../ip/counters';
import { Connectivity } from '../protocols/common/connectivity';
import type { Address } from '../wire/address';
import { decode } from '../wire/codec';
import type { Hmp } from '../wire/hmp';
import { TRAPS } from '../wire/hmp-gateway';
import type { PeerReport } from '../wire/report';
import { fromEntry } from '../wire/traps';

/** What the operations center knows of one gateway. */
export class WatchedGateway {
  readonly counters = createCounters(WATCHED_COUNTERS);
  /** RFC 869 does not say when a monitor gives a host up. We use the K of N rule that gateways use for neighbors. */
  readonly connectivity: Connectivity;
  /** RFC 869 §5.2: the monitor numbers its polls separately for each host. */
  pollNumber = 0;
  /** Whether an answer has come since the last poll. */
  hasAnswered = false;
  /** The address that answered first, the last time that any did. */
  answeringAddress: Address;
  private lastTraps: Hmp | undefined;

  constructor(
    readonly addresses: readonly Address[],
    timers: Timers,
    /** When it is polled next. */
    public dueMs: number,
  ) {
    this.connectivity = new Connectivity(timers);
    this.answeringAddress = this.address;
  }

  /** The address that stands for the gateway in reports and events. */
  get address(): Address {
    return itemAt(this.addresses, 0);
  }

  get state(): 'up' | 'down' {
    return this.connectivity.isUp ? 'up' : 'down';
  }

  /** Counts the traps of a message, and the messages that a gap in the numbers shows to be lost. False if it is malformed. */
  recordTraps(message: Hmp): boolean {
    const traps = decode(TRAPS, message.body);
    if (!traps.ok) return false;
    const last = this.lastTraps;
    const step = last ? sequenceDifference(message.sequenceNumber, last.sequenceNumber) : 1;
    // A net has duplicated the message.
    if (step === 0 && last?.body.equals(message.body)) return true;
    // A gateway that has restarted numbers its messages from 1 again.
    if (step > 1 && message.sequenceNumber !== 1) this.counters['trap.lost'] += step - 1;
    this.lastTraps = { ...message, body: Buffer.from(message.body) };
    for (const entry of traps.value.entries) {
      const trap = fromEntry(entry);
      if (trap) this.counters[trapCounter(trap.kind)] += entry.occurrences;
    }
    return true;
  }

  report(): PeerReport {
    return { address: this.address, state: this.state, counters: toCounterList(this.counters) };
  }
}
