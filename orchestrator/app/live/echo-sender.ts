// Sends single ICMP echoes from a node of a running lab, for `ping` and `traceroute`.
import { randomInt } from 'node:crypto';
import { formatAddress, type Address } from '../../../node/wire/address';
import type { EchoReport } from '../../../node/wire/report';
import { roundMs } from '../../input/quantity';
import type { SourceLocation } from '../../input/source-location';
import type { Lab } from '../../lab/lab';
import { Session } from '../../scenario/common/session';
import { lookUp } from '../../topology/common/topology';
import { ownerOf, References, type Target } from '../../topology/references';
import { findRunningLab } from './common/find-lab';
import type { LabOptions } from './common/options';

export interface EchoResult {
  /** `reply`, `lost`, `unsent`, or the name of an ICMP error. */
  readonly outcome: string;
  /** Who sent the reply or the error. */
  readonly from?: { readonly node: string | undefined; readonly address: string };
  readonly rttMs?: number;
}

export interface EchoOptions extends LabOptions {
  /** Where the user wrote `from` and `to`. An unknown name is reported at this location. */
  readonly location: SourceLocation;
  /** Called with the destination's address before the first echo is sent. */
  readonly onStart: (address: string) => void;
}

interface PendingEcho {
  /** When the echo counts as lost. */
  readonly deadlineMs: number;
  readonly onResult: (result: EchoResult) => void;
}

export class EchoSender {
  /** The echoes that have no result yet, by their ICMP identifier. */
  private readonly pending = new Map<number, PendingEcho>();
  private lastId = randomInt(0x10000);

  constructor(
    private readonly session: Session,
    private readonly from: string,
    private readonly to: Address,
  ) {}

  get lab(): Lab {
    return this.session.lab;
  }

  get pendingCount(): number {
    return this.pending.size;
  }

  /** A later call of `poll` passes the result to `onResult`. */
  async send(size: number, ttl: number, onResult: (result: EchoResult) => void): Promise<void> {
    const { lab, lossTimeoutMs } = this.session;
    const id = (this.lastId = (this.lastId + 1) % 0x10000);
    await lab.command(this.from, { kind: 'echo', id, to: this.to, size, ttl });
    this.pending.set(id, { deadlineMs: lab.now() + lossTimeoutMs, onResult });
  }

  /** Samples the sending node once, and reports each echo that has a result or has timed out. */
  async poll(): Promise<void> {
    const startMs = this.lab.now();
    const { echoes } = lookUp(await this.lab.sample([this.from]), this.from);
    for (const [id, { deadlineMs, onResult }] of this.pending) {
      const echo = echoes.find((each) => each.id === id && each.outcome !== 'waiting');
      if (echo === undefined && startMs < deadlineMs) continue;
      this.pending.delete(id);
      onResult(echo ? this.resultOf(echo) : { outcome: 'lost' });
    }
  }

  private resultOf({ outcome, from, rttMs }: EchoReport): EchoResult {
    if (outcome === 'unsent') return { outcome };
    return {
      outcome,
      from: { node: ownerOf(this.session.topology, from)?.name, address: formatAddress(from) },
      rttMs: roundMs(rttMs),
    };
  }
}

/** Checks the two ends and calls `work`. Returns undefined, without calling it, if the sending node is not running. */
export async function withEchoSender<T>(
  ends: { readonly from: string; readonly to: Target },
  options: EchoOptions,
  work: (sender: EchoSender) => Promise<T>,
): Promise<T | undefined> {
  const { location, signal, onStart } = options;
  const running = await findRunningLab(options);
  new References(running.topology).ends(ends, location);
  location.source.throwIfInvalid();
  return running.observe(async (lab, faults) => {
    const session = new Session(running.topology, lab, undefined, faults);
    if (!session.faults.isRunning(ends.from)) return undefined;
    const address = session.addressOf(ends.to);
    onStart(formatAddress(address));
    return work(new EchoSender(session, ends.from, address));
  }, signal);
}
