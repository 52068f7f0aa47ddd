import { itemAt } from '../../base/arrays';
import { scaledSecondMs, type ExteriorConfig, type ExteriorNeighbor } from '../../base/config';
import { earliest, type Timed } from '../../base/time';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { Datagram } from '../../wire/ip';
import { NO_LIES, type Lies } from '../common/lies';
import { MAX_NETS, type Redistribution, type RoutingContext } from '../common/routing';
import { EGP_ERROR, emitEgp, isEgpError, parseEgp, UNREACHABLE, type Egp, type EgpBody } from './codec';
import { EgpNeighbor, type EgpState } from './neighbor';

interface Peer {
  readonly neighbor: EgpNeighbor;
  readonly system: number;
  readonly withheld: ReadonlySet<Net>;
  /** Each net's distance in the neighbor's last update. */
  reported: ReadonlyMap<Net, number>;
  /** The distance groups of our last update, as JSON for comparison. */
  lastSent: string;
}

/** RFC 823 §4.5: a gateway's exterior neighbors. The routes that they report go into the interior protocol's table. */
export class EgpSpeaker implements Timed {
  private readonly peers = new Map<Address, Peer>();
  /** The names of the nodes on our nets. They show when two addresses belong to the same gateway. */
  private readonly names: ReadonlyMap<Address, string>;
  /** The nets that really exist. Undefined if the interior protocol's table has no others. */
  private readonly realNets: ReadonlySet<Net> | undefined;
  /** When to check whether a change in the table calls for an unsolicited update. */
  private checkChangesMs = Infinity;
  private lies = NO_LIES;

  constructor(
    private readonly config: ExteriorConfig,
    private readonly interior: Redistribution,
    private readonly context: RoutingContext,
    nowMs: number,
  ) {
    const stations = context.config.interfaces.flatMap((each) => Object.entries(each.stations));
    this.names = new Map(stations.map(([address, name]) => [toAddress(address), name]));
    this.realNets = config.nets && new Set(config.nets.map(toAddress));
    // Only one unsolicited update is allowed between polls, so wait briefly for the change to be complete.
    interior.onChange(
      (atMs) => (this.checkChangesMs = Math.min(this.checkChangesMs, atMs + context.timers.spacingMs)),
    );
    for (const each of config.neighbors) {
      const { neighbor } = this.addPeer(toAddress(each.address), each);
      if (each.role === 'ask') neighbor.startAt(nowMs + context.random() * context.timers.echoMs);
    }
  }

  get hasLeft(): boolean {
    return [...this.peers.values()].every(({ neighbor }) => neighbor.state === 'idle');
  }

  stateOf(address: Address): EgpState | undefined {
    return this.peers.get(address)?.neighbor.state;
  }

  leave(nowMs: number): void {
    for (const { neighbor } of this.peers.values()) neighbor.leave(nowMs);
  }

  /** The `lie` fault. It also covers the nets that the gateway would withhold. */
  setLies(lies: Lies, nowMs: number): void {
    this.lies = lies;
    this.checkChangesMs = nowMs;
  }

  onInterfaceFailed(net: Net, nowMs: number): void {
    for (const [address, { neighbor }] of this.peers) if (netOf(address) === net) neighbor.fail(nowMs);
  }

  /** Returns false unless the message is valid, and comes from an exterior gateway on the net on which it arrived. */
  receive({ source, destination, payload }: Datagram, iface: number, nowMs: number): boolean {
    const peer = this.peers.get(source);
    if (
      !peer ||
      destination !== itemAt(this.context.addresses, iface) ||
      netOf(source) !== netOf(destination)
    )
      return false;
    const parsed = parseEgp(payload);
    if (parsed.ok && parsed.value.system === peer.system) {
      if (parsed.value.kind === 'update') this.context.count(source, 'updatesReceived');
      peer.neighbor.receive(parsed.value, payload, nowMs);
      return true;
    }
    const reason = parsed.ok ? 'header' : parsed.reason;
    if (reason !== 'version' && reason !== 'checksum' && !isEgpError(payload)) {
      peer.neighbor.sendError(reason === 'header' ? EGP_ERROR.badHeader : EGP_ERROR.badBody, payload);
    }
    return false;
  }

  onTime(nowMs: number): void {
    for (const { neighbor } of this.peers.values()) neighbor.onTime(nowMs);
    if (nowMs < this.checkChangesMs) return;
    this.checkChangesMs = Infinity;
    for (const [address, peer] of this.peers) {
      if (JSON.stringify(this.groupsFor(address, peer)) !== peer.lastSent)
        peer.neighbor.sendUnsolicitedUpdate();
    }
  }

  nextDeadline(): number {
    return Math.min(this.checkChangesMs, earliest([...this.peers.values()].map(({ neighbor }) => neighbor)));
  }

  private addPeer(address: Address, { system, role, withheld }: ExteriorNeighbor): Peer {
    const { context, config, interior } = this;
    const net = netOf(address);
    const neighbor = new EgpNeighbor({
      net,
      refused: role === 'refuse',
      secondMs: scaledSecondMs(context.timers),
      send(message, status, sequenceNumber) {
        if (message.kind === 'update') context.count(address, 'updatesSent');
        context.send(address, emitEgp({ ...message, status, sequenceNumber, system: config.system }));
      },
      update: (): EgpBody => {
        const groups = this.groupsFor(address, peer);
        peer.lastSent = JSON.stringify(groups);
        const own = context.addresses.find((each) => netOf(each) === net) ?? 0;
        return { kind: 'update', net, interior: [{ address: own, groups }], exterior: [] };
      },
      onUpdate: (update, nowMs) => interior.setExterior(address, rowOf(address, update, peer), nowMs),
      onEvent(event, nowMs, status) {
        context.logEvent('neighbor', address, event, status);
        if (event !== 'down') return;
        peer.reported = new Map();
        interior.setExterior(address, undefined, nowMs);
      },
    });
    const peer: Peer = {
      neighbor,
      system,
      withheld: new Set(withheld.map(toAddress)),
      reported: new Map(),
      lastSent: '',
    };
    this.peers.set(address, peer);
    context.addNeighbor(address);
    return peer;
  }

  /** A net that we cannot reach, or that we reach through this same gateway on any net, is listed as unreachable. */
  private groupsFor(address: Address, { withheld }: Peer): DistanceGroup[] {
    const known = this.interior
      .nets()
      .filter(({ net }) => !withheld.has(net) && (this.realNets?.has(net) ?? true));
    const distances = new Map(
      known.map(({ net, distance, via }) => [
        net,
        via.some((hop) => this.names.get(hop) === this.names.get(address))
          ? UNREACHABLE
          : (distance ?? UNREACHABLE),
      ]),
    );
    for (const [net, distance] of this.lies) distances.set(net, Math.min(distance, UNREACHABLE));
    return groupByDistance([...distances]);
  }
}

/** RFC 827: a net is unreachable at distance 255, or when two consecutive updates have left it out. */
function rowOf(
  address: Address,
  { interior, exterior }: Extract<Egp, { kind: 'update' }>,
  peer: Peer,
): DistanceGroup[] {
  const reported = new Map<Net, number>();
  for (const block of [...interior, ...exterior]) {
    // The update may list another gateway's nets. We still send through this neighbor, which adds one hop.
    const extra = block.address === address ? 0 : 1;
    for (const { distance, nets } of block.groups) {
      for (const net of nets) {
        if (reported.size < MAX_NETS)
          reported.set(net, Math.min(distance + extra, reported.get(net) ?? UNREACHABLE));
      }
    }
  }
  const row = groupByDistance([...new Map([...peer.reported, ...reported])]);
  peer.reported = reported;
  return row.filter(({ distance }) => distance < UNREACHABLE);
}

function groupByDistance(distances: readonly (readonly [Net, number])[]): DistanceGroup[] {
  const byDistance: Net[][] = [];
  for (const [net, distance] of distances) (byDistance[distance] ??= []).push(net);
  return byDistance.flatMap((nets, distance) => ({ distance, nets: nets.sort((a, b) => a - b) }));
}
