// Sends one echo, and finds the path that the echo and its answer really took by watching the datagrams on every net.
import { isGgpError, parseGgpError } from '../../../../node/wire/ggp-errors';
import { echoQuotedIn, parseIcmp } from '../../../../node/wire/icmp';
import { parseDatagram, PROTOCOL } from '../../../../node/wire/ip';
import type { CapturedPacket } from '../../../../node/wire/tap';
import { InputError } from '../../../base/errors';
import { formatDuration } from '../../../input/quantity';
import type { PacketListener } from '../../../lab/packet-listener';
import type { Hop, PingResult } from '../../../recording/model';
import { Session } from '../../../scenario/common/session';
import type { ExpectationOf } from '../../../scenario/expectations';
import { judgePing } from '../../../scenario/expectations/ping';
import { formatTarget } from '../../../topology/references';

/** If an echo is caught in a routing loop, only this many hops are recorded. */
const MAX_HOPS = 600;

/** A session in which the caller chooses the next ping's identifier, so that a tracer can recognize the ping. */
export class PingSession extends Session {
  pingId = 0;

  override nextPingId(): number {
    return this.pingId;
  }
}

export class PingTracer implements PacketListener {
  readonly nets = new Set<string>();
  private id = 0;
  private hops: Hop[] = [];
  private error: string | undefined;
  private missed = 0;

  /** Starts to watch these nets for the echo with this identifier. */
  start(id: number, nets: Iterable<string>): void {
    [this.id, this.hops, this.error, this.missed] = [id, [], undefined, 0];
    for (const net of nets) this.nets.add(net);
  }

  stop(): void {
    this.nets.clear();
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
    // The protocols that are older than ICMP send their error messages in GGP.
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
  resultOf({ from, to }: ExpectationOf<'ping'>, roundTripMs: number | undefined): PingResult {
    const { hops } = this;
    const last = hops.at(-1);
    const lastSeen = last ? `the ${last.leg} was last seen at ${last.to}` : `the echo did not leave ${from}`;
    const outcome =
      roundTripMs === undefined
        ? `no answer: ${this.error ?? lastSeen}`
        : `answered in ${formatDuration(roundTripMs)}`;
    return {
      from,
      to: formatTarget(to),
      isAnswered: roundTripMs !== undefined,
      text: outcome + (this.missed > 0 ? ' (the nets were busy, so some hops may be missing)' : ''),
      hops,
    };
  }
}

/** Pings in the same way as a scenario's step, so that a replay takes the same time. Undefined if there was no answer. */
export async function measureRoundTrip(
  expectation: ExpectationOf<'ping'>,
  session: Session,
): Promise<number | undefined> {
  if (!session.faults.isRunning(expectation.from)) throw new InputError(`${expectation.from} is not running`);
  const { observed } = await judgePing(expectation, session);
  return (observed as { rttMs?: { mean: number } | null }).rttMs?.mean;
}

/** The step that repeats a ping. If the ping was not answered, the step expects this `loss`. */
export const stepOfPing = ({ from, to, isAnswered }: PingResult, loss: string): Record<string, unknown> => ({
  expect: { ping: { from, to, count: '1', loss: isAnswered ? undefined : loss } },
});
