// Checks how real routers fit with their nets, with each other, and with our own gateways.
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { NetDraft } from '../common/addressing';
import {
  adjacentGateways,
  centerOf,
  CUSTOM_PROTOCOL,
  gatewaysOn,
  isRealRouter,
  lookUp,
  realRouters,
  type Gateway,
  type RealRouter,
  type Topology,
} from '../common/topology';
import { locationOfKey, writtenAt } from './keys';
import { isStatic } from './systems';

/** RFC 2453 §3.6. */
export const RIP_INFINITY = 16;
/** RFC 6793 §9. */
const AS_TRANS = 23_456;

/** Reports what cannot run. Returns notes about what can run, but perhaps not as the user intended. */
export function checkRealRouters(
  topology: Topology,
  root: SourceLocation,
  drafts: ReadonlyMap<string, NetDraft>,
): string[] {
  const routers = realRouters(topology);
  const [first] = routers;
  if (first === undefined) return [];
  if (centerOf(topology))
    root
      .at('monitor')
      .key.report(
        `the operations center polls by HMP, which the real router ${quote(first.name)} does not speak`,
      );
  for (const net of topology.nets.values()) {
    const router = net.type === 'arpanet' && gatewaysOn(topology, net).find(isRealRouter);
    if (router)
      lookUp(drafts, net.name)
        .location.at('type')
        .report(
          `an "arpanet" needs the 1822 interface, and the real router ${quote(router.name)} has only Ethernet`,
        );
  }
  for (const { name, protocol, infinity, system, router } of routers) {
    if (protocol === 'bgp' && system === AS_TRANS)
      locationOfKey(root, name, 'system').report(
        `BGP reserves the number ${AS_TRANS} to stand for any number of four bytes; choose another`,
      );
    if (protocol === 'rip' && router.software === 'frr' && infinity !== RIP_INFINITY)
      locationOfKey(root, name, 'infinity').report(
        `FRR's RIP has a fixed infinity of ${RIP_INFINITY}; leave "infinity" out, or use "router: bird"`,
      );
  }
  return [
    ...unusedKeyNote(topology, root, 'infinity', 'rip'),
    ...unusedKeyNote(topology, root, 'system', 'bgp'),
    ...strangersNote(topology, routers),
    ...mixtureNote(topology, routers),
  ];
}

/** It is not an error, so that one file can be run under each protocol. */
function unusedKeyNote(topology: Topology, root: SourceLocation, key: string, protocol: string): string[] {
  const gateways = [...topology.gateways.values()];
  const usesKey = (gateway: Gateway): boolean => !isRealRouter(gateway) || gateway.protocol === protocol;
  const isDefaultUsed = gateways.some(usesKey);
  const router = gateways.find(
    (gateway) =>
      !usesKey(gateway) &&
      (isDefaultUsed ? root.at('gateways', gateway.name).has(key) : writtenAt(root, gateway.name, key)),
  );
  return router
    ? [`"${key}" has no effect on ${quote(router.name)}: a real router uses it only under ${protocol}`]
    : [];
}

function strangersNote(topology: Topology, routers: readonly RealRouter[]): string[] {
  const hasWrittenConfig = (gateway: Gateway): boolean =>
    isRealRouter(gateway) && gateway.protocol !== CUSTOM_PROTOCOL;
  for (const one of routers.filter(hasWrittenConfig)) {
    const other = adjacentGateways(topology, one).find(
      ({ gateway }) => hasWrittenConfig(gateway) && gateway.protocol !== one.protocol,
    )?.gateway;
    if (other)
      return [
        `routers ${quote(one.name)} and ${quote(other.name)} will exchange no routes: they speak ${one.protocol} and ${other.protocol}`,
      ];
  }
  return [];
}

function mixtureNote(topology: Topology, routers: readonly RealRouter[]): string[] {
  for (const router of routers.filter(({ kernelRoutes }) => kernelRoutes === undefined)) {
    const own = adjacentGateways(topology, router).find(({ gateway }) => !isRealRouter(gateway))?.gateway;
    if (own === undefined || own.attachments.length === 1) continue;
    const hasNoProtocol = isStatic(own) ? 'is static' : 'has no protocol in common with it';
    return [
      `the real router ${quote(router.name)} learns no routes from ${quote(own.name)}, which ${hasNoProtocol}; give ${quote(router.name)} "routes"`,
    ];
  }
  return [];
}
