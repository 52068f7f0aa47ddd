// RFC 823's gateways do not reassemble. They have to, where a routing update is too long for a net.
import { itemAt } from '../../node/base/arrays';
import { protocolOf } from '../../node/protocols';
import { EGP_UPDATE_HEAD_BYTES } from '../../node/protocols/egp/codec';
import { largestUpdate, UPDATE_HEAD_BYTES } from '../../node/wire/ggp';
import { IP_HEADER_BYTES, MAX_DATAGRAM_BYTES } from '../../node/wire/ip';
import { MAX_COUNT } from '../../node/wire/packed';
import { plural, quote } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import { isStatic } from './systems';
import { gatewaysOn, type Gateway, type Topology } from './topology';

/**
 * The gateways that need it, and a note that says why. `refusedAt` gives the place where a gateway's file says
 * `reassembly: false`, and the file is then refused.
 */
export function reassemblersOf(
  topology: Topology,
  refusedAt: (gateway: string) => SourceLocation | undefined,
  placeOfNet: (net: string) => SourceLocation,
): { gateways: Set<string>; note: string | undefined } {
  const nets = [...topology.nets.values()].map((net) => ({ net, on: gatewaysOn(topology, net) }));
  const numbers = nets.filter(({ on }) => on.length > 0).map(({ net }) => net.number);
  const infinity = Math.max(...[...topology.gateways.values()].map((gateway) => gateway.infinity));
  const crowds = new Map(nets.map(({ net, on }) => [net, on.length - 1]));
  const neighborsOf = ({ attachments }: Gateway): number =>
    attachments.reduce((sum, { net }) => sum + (crowds.get(net) ?? 0), 0);
  // Each goes through all the nets, and most gateways ask the same.
  const largestUpdates = [largestUpdate(numbers, infinity), largestUpdate(numbers, infinity + 1)];
  const known = new Map<string, number>();
  const largestOf = (gateway: Gateway): number => {
    const neighbors = neighborsOf(gateway);
    const key = `${gateway.plugin ? '' : gateway.protocol} ${neighbors}`;
    const bytes =
      known.get(key) ?? protocolOf(gateway).largestMessage({ nets: numbers, neighbors, infinity });
    known.set(key, bytes);
    return bytes;
  };
  const gateways = new Set<string>();
  let why: string | undefined;
  for (const { net, on } of nets) {
    const routing = on.filter((gateway) => !isStatic(gateway));
    if (routing.length < 2) continue;
    const hasEgp = routing.some(({ system }) => system !== routing[0]?.system);
    // EGP has a longer head, and one more distance: that of the unreachable.
    const { groups, bytes } = itemAt(largestUpdates, Number(hasEgp));
    const sizes = routing.map(largestOf);
    const exterior = hasEgp ? bytes + EGP_UPDATE_HEAD_BYTES - UPDATE_HEAD_BYTES : 0;
    const needed = IP_HEADER_BYTES + Math.max(exterior, ...sizes);
    if (needed > MAX_DATAGRAM_BYTES)
      placeOfNet(net.name).key.fail(
        `a routing update here could need ${needed} bytes, which no datagram holds`,
      );
    if (groups > MAX_COUNT && (hasEgp || routing.some(({ protocol }) => protocol === 'ggp'))) {
      const has = `a routing update could need ${groups} distance groups, and holds ${MAX_COUNT}`;
      placeOfNet(net.name).key.fail(`${has}; lower "infinity"`);
    }
    if (needed <= net.mtu) continue;
    const has = `a full routing update of ${needed} bytes does not fit the mtu of net ${quote(net.name)} (${net.mtu})`;
    const whole = routing.find(
      (gateway, at) => protocolOf(gateway).isUnfragmented && IP_HEADER_BYTES + itemAt(sizes, at) > net.mtu,
    );
    if (whole)
      placeOfNet(net.name).at('mtu').fail(`${has}, and ${whole.protocol} sets Don't Fragment; raise the mtu`);
    for (const { name, reassembly } of routing) {
      refusedAt(name)?.fail(
        `${has}, so gateway ${quote(name)} has to reassemble; raise the mtu, or leave "reassembly" out`,
      );
      if (reassembly) continue;
      gateways.add(name);
      why ??= has;
    }
  }
  return {
    gateways,
    note: why && `reassembly is on in ${plural(gateways.size, 'gateway')}, unlike RFC 823: ${why}`,
  };
}
