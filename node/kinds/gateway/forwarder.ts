import type { Counters, Drop, GATEWAY_COUNTERS } from '../../ip/counters';
import type { Endpoint } from '../../ip/endpoint';
import type { Routing } from '../../protocols/common/routing';
import { netOf, type Address } from '../../wire/address';
import { withNetFilledIn, type IcmpError } from '../../wire/icmp';
import { PROTOCOL, rebuildHeader, type Datagram } from '../../wire/ip';
import { readOptions, type SourceRoute } from '../../wire/options';
import type { Hop, Interface, Output } from './output';

/** Why a datagram is not forwarded: its counter, and what its source is told. */
const DROPS = {
  'dropped.netUnreachable': 'netUnreachable',
  'dropped.hostUnreachable': 'hostUnreachable',
  'dropped.ttl': 'timeExceeded',
  'dropped.tooBig': 'fragmentationNeeded',
  'dropped.sourceRoute': 'sourceRouteFailed',
  'dropped.options': 'parameterProblem',
} as const satisfies Partial<Record<Drop<typeof GATEWAY_COUNTERS>, IcmpError>>;

export interface ForwarderContext {
  readonly counters: Counters<typeof GATEWAY_COUNTERS>;
  readonly output: Output;
  readonly endpoint: Endpoint;
  readonly routing: Pick<Routing, 'nextHop' | 'inspect'>;
  /** The gateways that no redirect names. */
  readonly nonRouting: ReadonlySet<Address>;
  onForwarded(source: Address, destination: Address, protocol: number): void;
}

/** Where a datagram goes next, and the places in its source route that this gateway takes addresses from. */
interface Course {
  readonly destination: Address;
  readonly route?: SourceRoute;
  readonly taken: readonly number[];
}

/** The path of a datagram whose header has passed its checks (RFC 823 §3.2 to §3.7). */
export class Forwarder {
  constructor(private readonly context: ForwarderContext) {}

  take(arrived: Datagram, from: Interface, nowMs: number): void {
    const inspected = this.context.routing.inspect?.(arrived, from.index) ?? arrived;
    this.steer(withNetFilledIn(inspected, netOf(from.address)), from, nowMs);
  }

  /** §3.3. */
  route(destination: Address, source?: Address): Hop | undefined {
    const next = this.context.routing.nextHop(netOf(destination), source);
    return next === undefined
      ? undefined
      : this.context.output.hopTo(next === 'attached' ? destination : next);
  }

  private steer(datagram: Datagram, from: Interface, nowMs: number): void {
    const { output, endpoint, counters } = this.context;
    const options = readOptions(datagram);
    const route = options.problemAt === undefined ? options.route : undefined;
    const course = this.courseOf(datagram, route);
    const isOwn = output.isOwn(course.destination);
    if (isOwn) from.counters.forGateway++;
    else from.counters.toForward++;
    if (isOwn && options.problemAt === undefined) return endpoint.receive(datagram, from.index, nowMs);

    let drop = isOwn ? 'dropped.options' : this.forward(datagram, course, from, nowMs);
    // A bad option stops a datagram that is passing through only if it has to be fragmented.
    if (drop === 'dropped.tooBig' && !datagram.dontFragment && options.problemAt !== undefined)
      drop = 'dropped.options';
    if (drop === undefined) return;
    counters[drop]++;
    endpoint.sendIcmpError(
      datagram,
      DROPS[drop],
      from.address,
      nowMs,
      drop === 'dropped.options' ? options.problemAt : undefined,
    );
  }

  /** RFC 791 §3.1: while the destination is this gateway and the route is not used up, its next address takes over. */
  private courseOf({ destination: first, bytes }: Datagram, route: SourceRoute | undefined): Course {
    let destination = first;
    const taken: number[] = [];
    if (route?.nextAt !== undefined) {
      const endAt = route.pointerAt - 2 + bytes.readUInt8(route.pointerAt - 1);
      for (let at = route.nextAt; at < endAt && this.context.output.isOwn(destination); at += 4) {
        destination = bytes.readUInt32BE(at);
        taken.push(at);
      }
    }
    return { destination, route, taken };
  }

  private forward(
    datagram: Datagram,
    course: Course,
    from: Interface,
    nowMs: number,
  ): keyof typeof DROPS | undefined {
    const { output, endpoint, counters } = this.context;
    const { destination, route, taken } = course;
    // A neighbor's probe (IEN 30, step 4) goes straight back: before there is any route, and ahead of the queue.
    const isProbe =
      datagram.protocol === PROTOCOL.ggp &&
      destination === datagram.source &&
      netOf(destination) === netOf(from.address);
    const hop = isProbe ? output.hopTo(destination) : this.route(destination, datagram.source);
    // A strict route names every gateway, and leads from each straight to the next.
    if (route?.strict && (taken.length === 0 || hop?.to !== destination)) return 'dropped.sourceRoute';
    if (hop === undefined) return 'dropped.netUnreachable';
    // RFC 791 §3.2: a datagram is destroyed where its time to live would become zero.
    if (datagram.ttl === 1) return 'dropped.ttl';

    const bytes = rebuildHeader(datagram, destination, (header) => {
      for (const at of taken) header.writeUInt32BE(hop.iface.address, at);
      if (route) header.writeUInt8(header.readUInt8(route.pointerAt) + 4 * taken.length, route.pointerAt);
    });
    const { outcome, fragmented } = output.forward(hop, bytes, isProbe);
    if (fragmented) counters.fragmented++;
    if (outcome === 'down') return 'dropped.netUnreachable';
    if (outcome === 'no-such-station') return 'dropped.hostUnreachable';
    if (outcome === 'too-big') return 'dropped.tooBig';
    if (outcome !== 'sent') return void endpoint.sendIcmpError(datagram, 'sourceQuench', from.address, nowMs);

    counters.forwarded++;
    this.context.onForwarded(datagram.source, destination, datagram.protocol);
    if (hop.iface !== from) return undefined;
    from.counters.looped++;
    if (route === undefined && this.deservesRedirect(datagram, hop))
      endpoint.sendIcmpError(datagram, 'redirect', from.address, nowMs, hop.to);
    return undefined;
  }

  /** §3.4 and §4.4.5. Only a host is told, and only of a gateway: one that routes. */
  private deservesRedirect({ source, destination }: Datagram, { to }: Hop): boolean {
    const { output, nonRouting } = this.context;
    return (
      netOf(source) === netOf(to) &&
      to !== destination &&
      !nonRouting.has(to) &&
      !output.neighbors.has(source)
    );
  }
}
