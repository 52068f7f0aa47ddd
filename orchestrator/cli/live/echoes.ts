// Single ICMP echoes from a node of a running lab, for `ping` and `traceroute`.
import { randomInt } from 'node:crypto';
import { formatAddress, type Address } from '../../../node/wire/address';
import type { EchoReport } from '../../../node/wire/report';
import { attach } from '../../backends/docker/attach';
import { roundMs } from '../../input/quantity';
import type { SourceLocation } from '../../input/source-location';
import { toJson } from '../../report/json';
import { Session } from '../../scenario/session';
import type { Target } from '../../topology/references';
import { ownerOf, References } from '../../topology/references';
import { lookUp } from '../../topology/topology';
import { note, print } from '../io';
import { findLive } from './lab';

/** What became of one echo. `outcome` is `reply`, `lost`, `unsent`, or the name of an ICMP error. */
export interface Answer {
  readonly outcome: string;
  readonly from?: { readonly node: string | undefined; readonly address: string };
  readonly rttMs?: number;
}

export const describeFrom = ({ from }: Answer): string =>
  from?.node === undefined ? (from?.address ?? '') : `${from.node} (${from.address})`;

/** `netUnreachable` reads `net unreachable`. */
export function describeOutcome({ outcome }: Answer): string {
  if (outcome === 'unsent') return 'not sent: no way there';
  return outcome === 'lost' ? 'no answer' : outcome.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

export class Echoer {
  readonly address: Address;
  private lastId = randomInt(0x10000);
  /** When each echo that is on its way is given up, and whom to tell. */
  private readonly waiting = new Map<number, { giveUpMs: number; tell: (answer: Answer) => void }>();

  constructor(
    readonly session: Session,
    private readonly from: string,
    to: Target,
  ) {
    this.address = session.addressOf(to);
  }

  get outstanding(): number {
    return this.waiting.size;
  }

  /** `tell` is called from a later `collect`. */
  async send(size: number, ttl: number, tell: (answer: Answer) => void): Promise<void> {
    const { lab, lossTimeoutMs } = this.session;
    const id = (this.lastId = (this.lastId + 1) % 0x10000);
    await lab.command(this.from, { kind: 'echo', id, to: this.address, size, ttl });
    this.waiting.set(id, { giveUpMs: lab.now() + lossTimeoutMs, tell });
  }

  /** Takes one look at the node. */
  async collect(): Promise<void> {
    const { lab } = this.session;
    const beganMs = lab.now();
    const { echoes } = lookUp(await lab.sample([this.from]), this.from);
    for (const [id, { giveUpMs, tell }] of this.waiting) {
      const echo = echoes.find((each) => each.id === id && each.outcome !== 'waiting');
      if (echo === undefined && beganMs < giveUpMs) continue;
      this.waiting.delete(id);
      tell(echo ? this.answerOf(echo) : { outcome: 'lost' });
    }
  }

  private answerOf({ outcome, from, rttMs }: EchoReport): Answer {
    if (outcome === 'unsent') return { outcome };
    return {
      outcome,
      from: { node: ownerOf(this.session.topology, from)?.name, address: formatAddress(from) },
      rttMs: roundMs(rttMs),
    };
  }
}

/** Checks the two ends. False without the work, and with a note, if the sender is not running. */
export async function withEchoer(
  { lab, json }: { readonly lab?: string | undefined; readonly json?: boolean | undefined },
  ends: { readonly from: string; readonly to: Target; readonly place: SourceLocation },
  signal: AbortSignal,
  work: (echoer: Echoer) => Promise<boolean>,
): Promise<boolean> {
  const live = await findLive(lab, signal);
  new References(live.topology).ends(ends, ends.place);
  ends.place.source.throwIfInvalid();
  return attach({ ...live, signal }, async (attached, book) => {
    const session = new Session(live.topology, attached, undefined, book);
    if (session.faults.isRunning(ends.from)) return work(new Echoer(session, ends.from, ends.to));
    note(`${ends.from} is not running`);
    if (json) print(toJson({ running: false }));
    return false;
  });
}
