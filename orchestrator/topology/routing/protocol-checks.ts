// Checks that each gateway's protocol suits its settings, its nets and its neighbors.
import { protocolOf } from '../../../node/protocols';
import { formatNet, netBytes } from '../../../node/wire/address';
import { classfulPrefixOf, isClassful } from '../../../node/wire/classful';
import { formatPrefix } from '../../../node/wire/prefix';
import { INDEXED_INFINITY } from '../../../node/protocols/distance-vector/indexed';
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { NetDraft } from '../common/addressing';
import {
  adjacentGateways,
  gatewaysOn,
  isRealRouter,
  lookUp,
  ownGateways,
  type Gateway,
  type Topology,
} from '../common/topology';
import { definitionOf, PROTOCOL_DEFINITIONS, protocolKeys, versionOf } from '../protocols';
import { locationOfKey } from './keys';
import { becomeNeighbors, isExterior, isNonRouting, knows } from './systems';

/** Reports what cannot run. Returns notes about what can run, but perhaps not as the user intended. */
export function checkProtocols(
  topology: Topology,
  root: SourceLocation,
  nets: ReadonlyMap<string, NetDraft>,
): string[] {
  checkClassful(topology, nets);
  checkNetClasses(topology, nets);
  const notes = new Set<string>();
  for (const gateway of ownGateways(topology)) {
    checkGateway(topology, gateway, root);
    for (const { gateway: other, net } of adjacentGateways(topology, gateway)) {
      if (isNonRouting(gateway) || isNonRouting(other) || gateway.name < other.name) continue;
      const note = checkPair(gateway, other, net.name, root);
      if (note) notes.add(note);
    }
  }
  return [...notes, ...unusedKeyNotes(topology, root), ...classlessNote(topology)];
}

function checkClassful(topology: Topology, drafts: ReadonlyMap<string, NetDraft>): void {
  for (const net of topology.nets.values()) {
    const own = !isClassful(net) && gatewaysOn(topology, net).find((gateway) => !isRealRouter(gateway));
    if (!own) continue;
    const problem = `${quote(own.name)} is catenet's own gateway, which is classful as in 1982, and ${formatPrefix(net)} is not a net of class A, B or C`;
    const remedy = `give it "router: frr" or "router: bird", or use a prefix such as ${formatPrefix(classfulPrefixOf(net.number))}`;
    lookUp(drafts, net.name).location.at('prefix').report(`${problem}; ${remedy}`);
  }
}

/** About the nets beyond real routers. */
function classlessNote(topology: Topology): string[] {
  const net = [...topology.nets.values()].find((each) => !isClassful(each));
  if (net === undefined || ownGateways(topology).length === 0) return [];
  const whole = classfulPrefixOf(net.number);
  const result =
    net.prefixLength > whole.prefixLength
      ? `one route for all of ${formatPrefix(whole)}, and none of its own`
      : 'no route';
  return [
    `catenet's own gateways are classful, so they have ${result} to net ${quote(net.name)} (${formatPrefix(net)})`,
  ];
}

function checkNetClasses(topology: Topology, nets: ReadonlyMap<string, NetDraft>): void {
  const indexed = ownGateways(topology).find((gateway) => protocolOf(gateway).isIndexed);
  if (indexed === undefined) return;
  for (const { name, number } of topology.nets.values()) {
    if (netBytes(number) === 1) continue;
    const problem = `net ${quote(name)} (${formatNet(number)}) is of class ${'ABC'.charAt(netBytes(number) - 1)}`;
    const reason = `an update of ${indexed.protocol} is indexed by net number, so only class A nets fit (1 to 126)`;
    lookUp(nets, name).location.at('number').at('prefix').report(`${problem}, and ${reason}`);
  }
}

function checkGateway(topology: Topology, gateway: Gateway, root: SourceLocation): void {
  const { name, protocol, nonRouting, infinity, options = {} } = gateway;
  const { nonRouting: rules, isIndexed } = protocolOf(gateway);
  const locationOf = (key: string): SourceLocation => locationOfKey(root, name, key);
  if (!rules.includes(nonRouting)) {
    const reason = `${quote(nonRouting)} chooses between the rows of a distance matrix, which ${protocol} does not keep`;
    locationOf('nonRouting').report(`${reason}; choose from ${rules.join(', ')}`);
  }
  if (isIndexed && infinity > INDEXED_INFINITY)
    locationOf('infinity').report(
      `${protocol} writes infinity as ${INDEXED_INFINITY}, so "infinity" cannot be greater`,
    );
  definitionOf(gateway)?.checkOptions?.(options, { topology, gateway, locationOf });
}

/** Checks two routing gateways on one net. Returns a note if they can run, but will never become neighbors. */
function checkPair(one: Gateway, other: Gateway, net: string, root: SourceLocation): string | undefined {
  if (isExterior(one, other) || (!knows(one, other) && !knows(other, one))) return undefined;
  const pair = `gateways ${quote(other.name)} and ${quote(one.name)}`;
  if ((one.plugin?.file ?? one.protocol) !== (other.plugin?.file ?? other.protocol)) {
    const problem = `are neighbors on net ${quote(net)}, and speak ${other.protocol} and ${one.protocol}`;
    const remedies = `give both one protocol, put them in different "system"s to have EGP join them, or keep them apart with "neighbors"`;
    const reported = root.at('gateways', one.name).has('protocol') ? one : other;
    locationOfKey(root, reported.name, 'protocol').report(
      `${pair} ${problem}, which cannot read each other's updates; ${remedies}`,
    );
  } else if (!becomeNeighbors(one, other)) {
    return versionOf(one) === versionOf(other)
      ? `${pair} will not be neighbors: under ${one.protocol}, each has to have the other in its "neighbors"`
      : `${pair} will refuse each other: they run versions ${versionOf(other)} and ${versionOf(one)} of ${one.protocol}`;
  }
  return undefined;
}

/** Each key that belongs to some protocols only, with its path from the gateway and the names of those protocols. */
const PROTOCOL_SPECIFIC_KEYS = (['keys', 'gatewayKeys', 'timers'] as const).flatMap((group) =>
  Object.keys(protocolKeys(group)).map((key) => ({
    path: group === 'timers' ? ['timers', key] : [key],
    protocols: PROTOCOL_DEFINITIONS.filter((definition) => definition[group]?.[key]).map(({ name }) => name),
  })),
);

/** Returns a note for each key that is written where no gateway runs a protocol that uses it. */
function unusedKeyNotes(topology: Topology, root: SourceLocation): string[] {
  const notesAt = (location: SourceLocation, gateways: readonly Gateway[], where: string): string[] =>
    PROTOCOL_SPECIFIC_KEYS.filter(
      ({ path, protocols }) =>
        path.every((key, depth) => location.at(...path.slice(0, depth)).has(key)) &&
        !gateways.some(({ protocol }) => protocols.includes(protocol)),
    ).map(
      ({ path, protocols }) =>
        `"${path.at(-1)}" ${where} has no effect: it belongs to ${protocols.join(', ')}`,
    );
  const all = ownGateways(topology);
  if (all.length === 0) return [];
  return [
    ...(root.has('defaults') ? notesAt(root.at('defaults'), all, 'under "defaults"') : []),
    ...all.flatMap((gateway) =>
      notesAt(root.at('gateways', gateway.name), [gateway], `on ${quote(gateway.name)}`),
    ),
  ];
}
