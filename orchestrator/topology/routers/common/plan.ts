// What a written configuration has to say, in terms that every daemon shares.
import type { Address } from '../../../../node/wire/address';
import { addressCountOf, lastAddressOf, type Prefix } from '../../../../node/wire/prefix';
import {
  costOf,
  CUSTOM_PROTOCOL,
  gatewaysOn,
  isRealRouter,
  lookUp,
  realRouters,
  type Attachment,
  type Net,
  type RealRouter,
  type Topology,
} from '../../common/topology';
import { writtenTimers, type ProtocolTimers } from './timers';

export interface OspfInterface {
  readonly device: string;
  readonly cost: number;
  /** A passive interface is advertised, but sends no hellos. */
  readonly type: 'passive' | 'point-to-point' | 'broadcast';
}

export interface OspfPlan extends ProtocolTimers {
  readonly interfaces: readonly OspfInterface[];
}

export interface RipPlan extends ProtocolTimers {
  /** How long a lost route is still advertised as unreachable. */
  readonly garbageSeconds: number;
  readonly infinity: number;
  readonly interfaces: readonly { readonly device: string; readonly isPassive: boolean }[];
}

export interface BgpSession extends ProtocolTimers {
  readonly local: Address;
  readonly neighbor: Address;
  /** Undefined for a neighbor with its own configuration, which may have any number but ours. */
  readonly system: number | undefined;
  readonly isInternal: boolean;
}

export interface BgpPlan {
  readonly system: number;
  readonly sessions: readonly BgpSession[];
  /** Only in a system of several routers. `range` has the loopback addresses of all systems. */
  readonly loopback?: { readonly address: Address; readonly range: Prefix };
}

export interface RoutingPlan {
  readonly routerId: Address;
  /** Whether to shorten the daemon's other delays too, such as those before a retry or a route computation. */
  readonly isFast: boolean;
  readonly ospf?: OspfPlan;
  readonly rip?: RipPlan;
  readonly bgp?: BgpPlan;
}

/** iBGP has to outlast the repair of an inner path. OSPF finds a dead iBGP neighbor, by losing its loopback address. */
const MIN_INTERNAL_HOLD_SECONDS = 30;
/** RFC 2453 §3.8 has 120 s for updates every 30 s. */
const UPDATES_UNTIL_GARBAGE = 4;
const LOOPBACK_PREFIX_LENGTH = 16;
/** 100.127.0.0/16, the last /16 of the shared address space (RFC 6598). */
const PREFERRED_LOOPBACKS = 0x647f0000;

/** For a router whose `protocol` is a `WrittenProtocol`. */
export function planRouting(topology: Topology, router: RealRouter): RoutingPlan {
  const common = { routerId: router.attachments[0].address, isFast: router.router.timerPreset === 'fast' };
  if (router.protocol === 'rip') return { ...common, rip: planRip(topology, router) };
  if (router.protocol === 'ospf') return { ...common, ospf: planOspf(topology, router) };
  const bgp = planBgp(topology, router);
  return { ...common, bgp, ospf: bgp.loopback && planOspf(topology, router) };
}

const deviceOf = ({ device }: Attachment, index: number): string => device ?? `eth${index}`;

export const otherRoutersOn = (topology: Topology, net: Net, router: RealRouter): RealRouter[] =>
  gatewaysOn(topology, net)
    .filter(isRealRouter)
    .filter(({ name }) => name !== router.name);

const isCustom = ({ protocol }: RealRouter): boolean => protocol === CUSTOM_PROTOCOL;

const inSameSystem = (one: RealRouter, other: RealRouter): boolean =>
  one.protocol === 'bgp' && other.protocol === 'bgp' && one.system === other.system;

/** The routers on the net with which a written configuration may speak OSPF. Under BGP, OSPF stays inside the system. */
export const ospfNeighborsOn = (topology: Topology, net: Net, router: RealRouter): RealRouter[] =>
  otherRoutersOn(topology, net, router).filter((other) =>
    router.protocol === 'ospf' ? other.protocol === 'ospf' || isCustom(other) : inSameSystem(router, other),
  );

function planOspf(topology: Topology, router: RealRouter): OspfPlan {
  const typeOn = (net: Net): OspfInterface['type'] => {
    const neighbors = ospfNeighborsOn(topology, net, router);
    if (neighbors.length === 0) return 'passive';
    // Point-to-point saves the election of a designated router, but both ends have to agree on it.
    const others = otherRoutersOn(topology, net, router);
    return others.length === 1 && !others.some(isCustom) ? 'point-to-point' : 'broadcast';
  };
  return {
    ...writtenTimers(topology, 'ospf', router.router.timerPreset),
    interfaces: router.attachments.map((attachment, index) => ({
      device: deviceOf(attachment, index),
      cost: costOf(attachment),
      type: typeOn(attachment.net),
    })),
  };
}

function planRip(topology: Topology, router: RealRouter): RipPlan {
  const timers = writtenTimers(topology, 'rip', router.router.timerPreset);
  return {
    ...timers,
    garbageSeconds: UPDATES_UNTIL_GARBAGE * timers.helloSeconds,
    infinity: router.infinity,
    interfaces: router.attachments.map((attachment, index) => ({
      device: deviceOf(attachment, index),
      isPassive: otherRoutersOn(topology, attachment.net, router).length === 0,
    })),
  };
}

/** The routers of a written BGP configuration's autonomous system, itself included. */
export const systemMembers = (topology: Topology, router: RealRouter): RealRouter[] =>
  realRouters(topology).filter((other) => inSameSystem(router, other));

function planBgp(topology: Topology, router: RealRouter): BgpPlan {
  const { system } = router;
  const timers = writtenTimers(topology, 'bgp', router.router.timerPreset);
  const external = router.attachments.flatMap(({ net, address }) =>
    otherRoutersOn(topology, net, router)
      .filter((other) => isCustom(other) || (other.protocol === 'bgp' && other.system !== system))
      .map((other) => ({
        ...timers,
        local: address,
        neighbor: lookUp(net.members, other.name),
        system: isCustom(other) ? undefined : other.system,
        isInternal: false,
      })),
  );
  const others = systemMembers(topology, router).filter(({ name }) => name !== router.name);
  const range = others.length > 0 ? loopbackRange(topology) : undefined;
  if (range === undefined) return { system, sessions: external };

  const numbers = new Map([...topology.gateways.keys()].map((name, index) => [name, index + 1]));
  const loopbackOf = ({ name }: RealRouter): Address => range.number + lookUp(numbers, name);
  const address = loopbackOf(router);
  const internal = others.map((other) => ({
    helloSeconds: timers.helloSeconds,
    deadSeconds: Math.max(timers.deadSeconds, MIN_INTERNAL_HOLD_SECONDS),
    local: address,
    neighbor: loopbackOf(other),
    system,
    isInternal: true,
  }));
  return { system, sessions: [...external, ...internal], loopback: { address, range } };
}

/** A range for loopback addresses that overlaps no net. Undefined if the nets leave none. */
export function loopbackRange({ nets }: Topology): Prefix | undefined {
  const size = addressCountOf(LOOPBACK_PREFIX_LENGTH);
  const taken = [...nets.values()];
  for (let number = PREFERRED_LOOPBACKS; number >= addressCountOf(8); number -= size) {
    if (!taken.some((net) => net.number < number + size && lastAddressOf(net) >= number))
      return { number, prefixLength: LOOPBACK_PREFIX_LENGTH };
  }
  return undefined;
}
