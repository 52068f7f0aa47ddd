import type { Counters, Drop, GATEWAY_COUNTERS } from '../../ip/counters';
import type { Endpoint } from '../../ip/endpoint';
import type { Routing } from '../../protocols/common/routing';
import { netOf, type Address } from '../../wire/address';
import { withNetFilledIn, type IcmpError } from '../../wire/icmp';
import { PROTOCOL, rebuildHeader, type Datagram } from '../../wire/ip';
import { readOptions, type SourceRoute } from '../../wire/options';
import type { Hop, Interface, Output } from './output';

/** For each reason to drop a datagram, the name of its counter and the error that is sent to the source. */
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
  /** The non-routing gateways, which a redirect must not name. */
  readonly nonRouting: ReadonlySet<Address>;
  onForwarded(source: Address, destination: Address, protocol: number): void;
}

/** A datagram's destination after its source route, if it has one, has been applied. */
interface Target {
  readonly destination: Address;
  readonly route?: SourceRoute;
  /** The offsets in the header of the source route's addresses that this gateway has used. */
  readonly usedOffsets: readonly number[];
}

/** Delivers or forwards a datagram whose header has passed its checks (RFC 823 §3.2 to §3.7). */
export class Forwarder {
  constructor(private readonly context: ForwarderContext) {}

  receive(arrived: Datagram, from: Interface, nowMs: number): void {
    const inspected = this.context.routing.inspect?.(arrived, from.index) ?? arrived;
    this.deliverOrForward(withNetFilledIn(inspected, netOf(from.address)), from, nowMs);
  }

  /** §3.3: looks up the next hop. Returns undefined if there is no route. */
  route(destination: Address, source?: Address): Hop | undefined {
    const next = this.context.routing.nextHop(netOf(destination), source);
    return next === undefined
      ? undefined
      : this.context.output.hopTo(next === 'attached' ? destination : next);
  }

  private deliverOrForward(datagram: Datagram, from: Interface, nowMs: number): void {
    const { output, endpoint, counters } = this.context;
    const options = readOptions(datagram);
    const route = options.problemAt === undefined ? options.route : undefined;
    const target = this.applySourceRoute(datagram, route);
    const isOwn = target.destination === from.address || output.isOwn(target.destination);
    if (isOwn) from.counters.forGateway++;
    else from.counters.toForward++;
    if (isOwn && options.problemAt === undefined) return endpoint.receive(datagram, from.index, nowMs);

    let drop = isOwn ? 'dropped.options' : this.forward(datagram, target, from, nowMs);
    // A datagram in transit is dropped for a bad option only if it has to be fragmented.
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

  /** RFC 791 §3.1: while the destination is this gateway, the next address of the source route replaces it. */
  private applySourceRoute({ destination: first, bytes }: Datagram, route: SourceRoute | undefined): Target {
    let destination = first;
    const usedOffsets: number[] = [];
    if (route?.nextAt !== undefined) {
      const endAt = route.pointerAt - 2 + bytes.readUInt8(route.pointerAt - 1);
      for (let at = route.nextAt; at < endAt && this.context.output.isOwn(destination); at += 4) {
        destination = bytes.readUInt32BE(at);
        usedOffsets.push(at);
      }
    }
    return { destination, route, usedOffsets };
  }

  /** Returns the reason if the datagram has to be dropped. `Output` itself counts a drop at a full queue. */
  private forward(
    datagram: Datagram,
    target: Target,
    from: Interface,
    nowMs: number,
  ): keyof typeof DROPS | undefined {
    const { output, endpoint, counters } = this.context;
    const { destination, route, usedOffsets } = target;
    // A neighbor's probe (IEN 30, step 4) is sent straight back. It needs no route, and goes ahead of the queue.
    const isProbe =
      datagram.protocol === PROTOCOL.ggp &&
      destination === datagram.source &&
      netOf(destination) === netOf(from.address);
    const hop = isProbe ? output.hopTo(destination) : this.route(destination, datagram.source);
    // A strict source route has to name this gateway, and its next address has to be the next hop.
    if (route?.strict && (usedOffsets.length === 0 || hop?.to !== destination)) return 'dropped.sourceRoute';
    if (hop === undefined) return 'dropped.netUnreachable';
    // RFC 791 §3.2: a datagram is destroyed where its time to live would become zero.
    if (datagram.ttl === 1) return 'dropped.ttl';

    const bytes = rebuildHeader(datagram, destination, (header) => {
      for (const at of usedOffsets) header.writeUInt32BE(hop.iface.address, at);
      if (route)
        header.writeUInt8(header.readUInt8(route.pointerAt) + 4 * usedOffsets.length, route.pointerAt);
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
    if (route === undefined && this.needsRedirect(datagram, hop))
      endpoint.sendIcmpError(datagram, 'redirect', from.address, nowMs, hop.to);
    return undefined;
  }

  /** §3.4 and §4.4.5: a redirect is sent only to a host, and only if the better next hop is a routing gateway. */
  private needsRedirect({ source, destination }: Datagram, { to }: Hop): boolean {
    const { output, nonRouting } = this.context;
    return (
      netOf(source) === netOf(to) &&
      to !== destination &&
      !nonRouting.has(to) &&
      !output.neighbors.has(source)
    );
  }
}
