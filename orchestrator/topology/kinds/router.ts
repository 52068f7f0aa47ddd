// A real router: a Linux kernel that forwards, and perhaps a routing daemon on it.
import type { RouterConfig } from '../../../node/base/config';
import {
  INTERFACE_COUNTERS,
  interfaceKey,
  MANAGEMENT_COUNTERS,
  ROUTER_COUNTERS,
} from '../../../node/ip/counters';
import { quote } from '../../base/wording';
import { text } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import type { EntryOf } from '../common/fields';
import { attachmentEntries, writtenAttachments } from '../common/gateway-nets';
import { IDLE_COMMAND } from '../common/idle-command';
import { interfaceConfig, stationsOf } from '../common/interface-config';
import {
  isRealRouter,
  lookUp,
  realRouters,
  type Gateway,
  type Program,
  type RealRouter,
  type Router,
  type Topology,
} from '../common/topology';
import { PROGRAM_KEYS, readProgramSettings } from '../programs/program';
import { OWN_ROUTER } from '../protocols/choice';
import { checkRouters, routerProgram, routerTiming } from '../routers';
import { readConfigFile } from '../routing/config-file';
import { kernelRouteConfigs, readKernelRoutes } from '../routing/kernel-routes';
import type { RoutingEntry } from '../routing/keys';
import { checkRealRouters, RIP_INFINITY } from '../routing/router-checks';
import { ignoresRoutes, protocolNameOf, softwareOf, usesOwnConfig } from '../routing/software';
import { TIMER_PRESETS } from '../routing/timers';
import { DEFAULT_SYSTEM, GATEWAY, readAttachments, type GatewayEntry } from './gateway';
import { countersUnder, echoDetectionTimes, type NodeKind, type ReadContext } from './kind';

/** Longer than any path, for the protocols that have no infinity. */
const NO_INFINITY = 0x7fff;
/** RFC 6996 §5: the numbers for private use. The first range holds fewer than a topology can have routers. */
const PRIVATE_SYSTEMS = { first: 65_001, last: 65_534, firstOfFourBytes: 4_200_000_000 } as const;

const KEYS = {
  config: text
    .optional()
    .describe(
      "With bird or frr: the path of the daemon's configuration, instead of one that catenet writes.",
    ),
  ...PROGRAM_KEYS,
};
type RouterEntry = GatewayEntry & EntryOf<typeof KEYS>;

export const ROUTER: NodeKind<RealRouter, RouterEntry> = {
  description: 'a real router',
  section: 'gateways',
  keys: { ...GATEWAY.keys, ...KEYS },
  requires: ['realPrograms'],
  matchesEntry: (entry, choices) => softwareOf(entry, choices) !== OWN_ROUTER,
  matchesNode: isRealRouter,
  attachments: writtenAttachments,
  read,
  check: (_entries, { topology, root, drafts }) => [
    ...checkRealRouters(topology, root, drafts),
    ...checkRouters(topology, root),
  ],
  config: routerConfig,
  counterNames: (_topology, { attachments }) => [
    ...ROUTER_COUNTERS,
    ...MANAGEMENT_COUNTERS,
    ...countersUnder(
      attachments.map(({ net }) => interfaceKey(net.name)),
      INTERFACE_COUNTERS,
    ),
  ],
  pollsGatewaysOn: () => true,
  detectionTimes: echoDetectionTimes,
};

function read(entries: ReadonlyMap<string, RouterEntry>, context: ReadContext): RealRouter[] {
  const { root, defaults, nets } = context;
  const systemOf = systemNumberer([defaults, ...entries.values()].map(({ system }) => system));
  return [...entries].map(([name, entry]) => {
    const location = root.at('gateways', name);
    const router = readRouter(entry, context, location);
    const protocol = protocolNameOf(name, entry, context, root);
    const attachments = withDevices(readAttachments(name, entry, context), entry, location.at('nets'));
    const routes = ignoresRoutes(entry, context) ? undefined : entry.routes;
    const program = readProgramSettings(entry, location);
    return {
      kind: 'gateway',
      name,
      attachments,
      router,
      protocol,
      program: router.software === 'linux' ? withIdleCommand(program) : program,
      kernelRoutes: readKernelRoutes(routes, { node: name, attachments, nets }, location.at('routes')),
      infinity: protocol === 'rip' ? (entry.infinity ?? defaults.infinity ?? RIP_INFINITY) : NO_INFINITY,
      system: protocol === 'bgp' ? systemOf(entry.system ?? defaults.system) : DEFAULT_SYSTEM,
      timers: TIMER_PRESETS.fast,
      nonRouting: 'only-route',
      refuse: new Set(),
      reassembly: true,
      xnet: false,
      start: entry.start,
      label: entry.label,
      position: entry.position,
    };
  });
}

/**
 * Gives each real router the program that runs its daemon, and that daemon's timers in the terms of our own: a hello
 * stands for an echo. Both depend on the other routers, so this follows the reading of the whole topology.
 */
export function withDaemons(topology: Topology): Topology {
  const routers = realRouters(topology).map((router): [string, Gateway] => {
    const { helloMs, noticeMs, deadMs } = routerTiming(topology, router);
    const down = { count: Math.max(1, Math.floor(noticeMs / helloMs)), of: Math.ceil(deadMs / helloMs) };
    const timers = { ...router.timers, echoMs: helloMs, down };
    return [router.name, { ...router, timers, program: routerProgram(topology, router) }];
  });
  if (routers.length === 0) return topology;
  return {
    ...topology,
    gateways: new Map([...topology.gateways, ...routers]),
    nodes: new Map([...topology.nodes, ...routers]),
  };
}

function readRouter(entry: RouterEntry, context: ReadContext, location: SourceLocation): Router {
  const software = softwareOf(entry, context);
  if (software === OWN_ROUTER) throw new Error('this entry is not that of a real router');
  const preset = entry.timers?.preset ?? context.defaults.timers?.preset ?? 'fast';
  const config = usesOwnConfig(entry, context) ? entry.config : undefined;
  return {
    software,
    config: config === undefined ? undefined : readConfigFile(config, location.at('config')),
    timerPreset: preset === 'fast' ? 'fast' : 'standard',
  };
}

/** `location` is that of the `nets` key. */
function withDevices(
  [first, ...others]: Gateway['attachments'],
  entry: RouterEntry,
  location: SourceLocation,
): Gateway['attachments'] {
  const written = attachmentEntries(entry.nets);
  const devices = new Map(written.map(([net, { device }], index) => [net, device ?? `eth${index}`]));
  for (const [net, { device }] of written) {
    const other = [...devices].find(([name, each]) => name !== net && each === device);
    if (other)
      location.at(net, 'device').report(`${quote(other[1])} is also the device on net ${quote(other[0])}`);
  }
  const withDevice = (each: typeof first): typeof first => ({
    ...each,
    device: lookUp(devices, each.net.name),
  });
  return [withDevice(first), ...others.map(withDevice)];
}

/** Returns a function that gives the number of a `system`. A name, and each router without a system, gets a free one. */
function systemNumberer(
  written: readonly RoutingEntry['system'][],
): (system: RoutingEntry['system']) => number {
  const taken = new Set(written);
  const named = new Map<string, number>();
  let last = PRIVATE_SYSTEMS.first - 1;
  const nextFree = (): number => {
    do last = last === PRIVATE_SYSTEMS.last ? PRIVATE_SYSTEMS.firstOfFourBytes : last + 1;
    while (taken.has(last));
    return last;
  };
  return (system) => {
    if (typeof system !== 'string') return system ?? nextFree();
    if (!named.has(system)) named.set(system, nextFree());
    return lookUp(named, system);
  };
}

function routerConfig(topology: Topology, router: RealRouter): RouterConfig {
  const { name, timers, attachments } = router;
  const interfaces = attachments.map((attachment, index) => ({
    ...interfaceConfig(attachment),
    device: attachment.device ?? `eth${index}`,
  }));
  const hosts = attachments.flatMap(({ net }) =>
    stationsOf(net).flatMap(([address, node]) => (topology.gateways.has(node) ? [] : address)),
  );
  return { kind: 'router', name, timers, interfaces, routes: kernelRouteConfigs(router), hosts };
}

/** A `linux` router may have nothing to run but its `setup`. */
function withIdleCommand(program: Program | undefined): Program | undefined {
  return program && !(program.image ?? program.command) ? { ...program, command: IDLE_COMMAND } : program;
}
