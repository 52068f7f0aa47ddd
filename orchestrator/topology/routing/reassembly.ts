// RFC 823's gateways do not reassemble fragments. Ours have to, where a routing update is too long for a net.
import { itemAt } from '../../../node/base/arrays';
import { protocolOf } from '../../../node/protocols';
import { EGP_UPDATE_HEAD_BYTES } from '../../../node/protocols/egp/codec';
import { largestUpdate, MAX_GROUP_COUNT, UPDATE_HEAD_BYTES } from '../../../node/wire/ggp';
import { IP_HEADER_BYTES, MAX_DATAGRAM_BYTES } from '../../../node/wire/ip';
import { plural, quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { NetDraft } from '../common/addressing';
import { gatewaysOn, lookUp, ownGateways, type Gateway, type Net, type Topology } from '../common/topology';
import { definitionOf } from '../protocols';
import { writtenAt } from './keys';
import { isNonRouting } from './systems';

/**
 * Turns reassembly on in the gateways that need it, and adds a note that says why. The file is rejected if it says
 * `reassembly: false` for such a gateway, or if an update cannot be sent at all.
 */
export function withReassembly(
  topology: Topology,
  root: SourceLocation,
  drafts: ReadonlyMap<string, NetDraft>,
): Topology {
  const sizes = new UpdateSizes(topology);
  const gateways = new Map(topology.gateways);
  const changed = new Set<string>();
  let firstReason: string | undefined;
  for (const net of topology.nets.values()) {
    const routing = gatewaysOn(topology, net).filter((gateway) => !isNonRouting(gateway));
    const reason =
      routing.length < 2 ? undefined : whyFragmented(net, routing, sizes, lookUp(drafts, net.name).location);
    if (reason === undefined) continue;
    for (const gateway of routing.filter(({ reassembly }) => !reassembly)) {
      const { name } = gateway;
      writtenAt(root, name, 'reassembly')?.fail(
        `${reason}, so gateway ${quote(name)} has to reassemble; raise the mtu, or leave "reassembly" out`,
      );
      gateways.set(name, { ...gateway, reassembly: true });
      changed.add(name);
      firstReason ??= reason;
    }
  }
  if (firstReason === undefined) return topology;
  const note = `reassembly is on in ${plural(changed.size, 'gateway')}, unlike RFC 823: ${firstReason}`;
  return {
    ...topology,
    gateways,
    nodes: new Map([...topology.nodes, ...gateways]),
    notes: [...topology.notes, note],
  };
}

/** Says why the updates of these gateways can be fragmented on the net. Returns undefined if they always fit. */
function whyFragmented(
  net: Net,
  routing: readonly Gateway[],
  sizes: UpdateSizes,
  location: SourceLocation,
): string | undefined {
  const hasEgp = routing.some(({ system }) => system !== routing[0]?.system);
  const { groups, bytes } = hasEgp ? sizes.egp : sizes.ggp;
  const interior = routing.map((gateway) => IP_HEADER_BYTES + sizes.largestMessageOf(gateway));
  const needed = Math.max(hasEgp ? IP_HEADER_BYTES + bytes : 0, ...interior);
  if (needed > MAX_DATAGRAM_BYTES)
    location.key.fail(
      `a routing update here could need ${needed} bytes, which is more than a datagram can carry`,
    );
  const maxGroups = Math.min(
    hasEgp ? MAX_GROUP_COUNT : Infinity,
    ...routing.map((gateway) => definitionOf(gateway)?.maxDistanceGroups ?? Infinity),
  );
  if (groups > maxGroups)
    location.key.fail(
      `a routing update could need ${groups} distance groups, but the limit is ${maxGroups}; lower "infinity"`,
    );
  if (needed <= net.mtu) return undefined;
  const reason = `a full routing update of ${needed} bytes does not fit the mtu of net ${quote(net.name)} (${net.mtu})`;
  const unfragmented = routing.find(
    (gateway, index) => protocolOf(gateway).isUnfragmented && itemAt(interior, index) > net.mtu,
  );
  if (unfragmented)
    location.at('mtu').fail(`${reason}, and ${unfragmented.protocol} sets Don't Fragment; raise the mtu`);
  return reason;
}

/** The sizes of the largest routing updates that a topology can cause, without the IP header. */
class UpdateSizes {
  readonly ggp: ReturnType<typeof largestUpdate>;
  readonly egp: ReturnType<typeof largestUpdate>;
  private readonly nets: readonly number[];
  private readonly infinity: number;
  private readonly gatewayCounts: ReadonlyMap<Net, number>;
  /** By protocol and number of neighbors. Each computation goes through all nets, and most gateways need the same. */
  private readonly cache = new Map<string, number>();

  constructor(topology: Topology) {
    const nets = [...topology.nets.values()];
    this.gatewayCounts = new Map(nets.map((net) => [net, gatewaysOn(topology, net).length]));
    // A net without a gateway is in no update, unless some gateway is told that it lies behind a neighbor.
    const claimed = new Set(
      [...topology.gateways.values()].flatMap(({ behind = [] }) => behind.flatMap(([, names]) => names)),
    );
    this.nets = nets
      .filter((net) => this.gatewayCounts.get(net) !== 0 || claimed.has(net.name))
      .map(({ number }) => number);
    this.infinity = Math.max(0, ...ownGateways(topology).map(({ infinity }) => infinity));
    this.ggp = largestUpdate(this.nets, this.infinity);
    // EGP's update has a longer header than GGP's, and one more distance, for the unreachable nets.
    const { groups, bytes } = largestUpdate(this.nets, this.infinity + 1);
    this.egp = { groups, bytes: bytes + EGP_UPDATE_HEAD_BYTES - UPDATE_HEAD_BYTES };
  }

  largestMessageOf(gateway: Gateway): number {
    const { nets, infinity, gatewayCounts, cache } = this;
    const neighbors = gateway.attachments.reduce(
      (sum, { net }) => sum + (gatewayCounts.get(net) ?? 1) - 1,
      0,
    );
    const key = `${gateway.protocol} ${neighbors}`;
    const bytes = cache.get(key) ?? protocolOf(gateway).largestMessage({ nets, neighbors, infinity });
    cache.set(key, bytes);
    return bytes;
  }
}
