// One echo, and the way that it and its answer really took: they are picked out of what crosses the nets.
import { isGgpError, parseGgpError } from '../../node/wire/ggp-errors';
import { echoQuotedIn, parseIcmp } from '../../node/wire/icmp';
import { parseDatagram, PROTOCOL } from '../../node/wire/ip';
import type { CapturedPacket } from '../../node/wire/tap';
import { InputError } from '../base/errors';
import { formatDuration } from '../input/quantity';
import type { PacketListener } from '../lab/packet-listener';
import type { Hop, PingResult } from '../recording/model';
import { judgePing } from '../scenario/expectations/ping';
import type { ExpectationOf } from '../scenario/schema';
import { Session } from '../scenario/session';
import { formatTarget } from '../topology/references';

/** An echo that loops is followed this far. */
const MAX_HOPS = 600;

/** A session whose next ping has an identifier that is known beforehand. */
export class PingSession extends Session {
  pingId = 0;

  override nextPingId(): number {
    return this.pingId;
  }
}

export class Tracer implements PacketListener {
  readonly nets = new Set<string>();
  private id = 0;
  private hops: Hop[] = [];
  private error: string | undefined;
  private missed = 0;

  /** Until `end`, it wants those nets. */
  begin(id: number, nets: Iterable<string>): void {
    [this.id, this.hops, this.error, this.missed] = [id, [], undefined, 0];
    for (const net of nets) this.nets.add(net);
  }

  onPacket(net: string, { from, to, bytes }: CapturedPacket): void {
    const datagram = parseDatagram(bytes);
    if (!datagram.ok || this.hops.length >= MAX_HOPS) return;
    const { protocol, payload } = datagram.value;
    const icmp = protocol === PROTOCOL.icmp ? parseIcmp(payload) : undefined;
    const message = icmp?.ok ? icmp.value : undefined;
    if (message?.kind === 'echo' || message?.kind === 'echo-reply') {
      if (message.identifier === this.id)
        this.hops.push({ from, to, net, leg: message.kind === 'echo' ? 'echo' : 'reply' });
      return;
    }
    // The earlier generations complain in GGP.
    const { error, quoted } =
      (message?.kind === 'error' ? message : isGgpError(datagram.value) && parseGgpError(datagram.value)) ||
      {};
    if (!error || error === 'redirect' || !quoted) return;
    if (echoQuotedIn({ kind: 'error', error, quoted })?.identifier !== this.id) return;
    this.error ??= `${from} says ${error.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`;
    this.hops.push({ from, to, net, leg: 'error' });
  }

  onMissed(_net: string, count: number): void {
    this.missed += count;
  }

  /** `roundTripMs` is undefined if there was no answer. */
  end({ from, to }: ExpectationOf<'ping'>, roundTripMs: number | undefined): PingResult {
    const { hops } = this;
    const last = hops.at(-1);
    const loss = last ? `the ${last.leg} was last seen at ${last.to}` : `nothing got beyond ${from}`;
    const outcome =
      roundTripMs === undefined
        ? `no answer: ${this.error ?? loss}`
        : `answered in ${formatDuration(roundTripMs)}`;
    this.nets.clear();
    return {
      from,
      to: formatTarget(to),
      isAnswered: roundTripMs !== undefined,
      text: outcome + (this.missed > 0 ? ' (the nets were too busy for every hop to be seen)' : ''),
      hops,
    };
  }
}

/** As the step does it, so that a replay takes the same time. Undefined if there was no answer. */
export async function roundTrip(
  wanted: ExpectationOf<'ping'>,
  session: Session,
): Promise<number | undefined> {
  if (!session.faults.isRunning(wanted.from)) throw new InputError(`${wanted.from} is not running`);
  const { observed } = await judgePing(wanted, session);
  return (observed as { rttMs?: { mean: number } | null }).rttMs?.mean;
}

/** The step that repeats a ping. An unanswered one has to meet `loss`. */
export const stepOfPing = ({ from, to, isAnswered }: PingResult, loss: string): Record<string, unknown> => ({
  expect: { ping: { from, to, count: '1', loss: isAnswered ? undefined : loss } },
});
