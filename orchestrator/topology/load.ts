import { basename, dirname, parse, resolve } from 'node:path';
import type { Timers } from '../../node/base/config';
import type { Address } from '../../node/wire/address';
import { noSuch, quote } from '../base/wording';
import { nameLike } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { readYaml } from '../input/yaml';
import { assignAddresses, type NetDraft } from './addressing';
import { checkAdjacent } from './adjacency';
import { checkRoutable, checkSize } from './limits';
import { nonRoutingNotes } from './non-routing-notes';
import { checkBroadcastAddresses, checkClearOfUnderlay, programOf } from './programs';
import { Protocols, type ProtocolChoice } from './protocols';
import { reassemblersOf } from './reassembly';
import {
  MAX_SYSTEM,
  TIMER_PRESETS,
  TOPOLOGY,
  type NetEntry,
  type TimersEntry,
  type TopologyEntry,
} from './schema';
import { isExterior } from './systems';
import { lookUp, type Attachment, type Gateway, type Host, type Topology } from './topology';

const DEFAULT_INFINITY = 127;

export function loadTopology(file: string, protocol?: ProtocolChoice): Topology {
  const place = readYaml(file);
  if (place.has('steps')) place.at('steps').key.fail('this is a scenario, and a topology is needed here');
  return readTopology(place, protocol);
}

/** Reads a whole file, or the topology inside a scenario. Throws all the problems that it finds. */
export function readTopology(place: SourceLocation, protocol?: ProtocolChoice): Topology {
  const entry = place.require(TOPOLOGY);
  const { defaults = {}, hosts: hostEntries = new Map<string, never>() } = entry;
  const drafts = declareNets(entry, place);
  checkSize(drafts, entry.gateways.size + hostEntries.size, place);
  const nets = assignAddresses([...drafts.values()]);
  place.source.throwIfInvalid();

  const attach = (node: string, name: string): Attachment => {
    const net = lookUp(nets, name);
    return { net, address: lookUp(net.members, node) };
  };
  const timers = overlay(TIMER_PRESETS.fast, defaults.timers);
  const numberOf = systemNumbers([defaults, ...entry.gateways.values()].map(({ system }) => system));
  const protocols = new Protocols(entry, place, protocol);
  const gateways = new Map<string, Gateway>();
  for (const [name, each] of entry.gateways) {
    const [first = '', ...others] = Array.isArray(each.nets) ? each.nets : each.nets.keys();
    const own = overlay(timers, each.timers);
    const settled = protocols.settle(name, own);
    gateways.set(name, {
      kind: 'gateway',
      name,
      attachments: [attach(name, first), ...others.map((net) => attach(name, net))],
      ...settled,
      infinity: each.infinity ?? defaults.infinity ?? DEFAULT_INFINITY,
      timers: own,
      neighbors: each.neighbors && new Set(each.neighbors),
      system: numberOf(each.system ?? defaults.system),
      refuse: new Set(each.refuse),
      reassembly: each.reassembly ?? defaults.reassembly ?? settled.plugin !== undefined,
      xnet: each.xnet ?? defaults.xnet ?? false,
      start: each.start,
      label: each.label,
      position: each.position,
    });
  }
  const hosts = [...hostEntries].map(
    ([name, { net, gateway, redirects, label, position, ...rest }]): [string, Host] => [
      name,
      {
        kind: 'host',
        name,
        attachments: [attach(name, net)],
        gateway,
        redirects,
        ...programOf(rest, place.at('hosts', name)),
        timers,
        start: true,
        label,
        position,
      },
    ],
  );
  const nodes = new Map<string, Gateway | Host>([...gateways, ...hosts]);
  const name = entry.name ?? nameFromPath(place.source.file);
  const draft = { name, nets, nodes, gateways, hmpPassword: entry.hmpPassword, notes: [] };
  checkAcquaintances(draft, entry, place);
  const placeOfNet = (net: string): SourceLocation => lookUp(drafts, net).place;
  checkClearOfUnderlay(draft, placeOfNet);
  const notes = [...checkBroadcastAddresses(draft, drafts), ...protocols.check(draft, placeOfNet)];
  place.source.throwIfInvalid();
  const topology = withReassembly({ ...draft, notes }, entry, place, placeOfNet);
  checkRoutable(topology, place.at('gateways'));
  place.source.throwIfInvalid();
  const risks = nonRoutingNotes(topology);
  return risks.length === 0 ? topology : { ...topology, notes: [...topology.notes, ...risks] };
}

/** A gateway that names no system is in system 1. One that has a name gets the highest number that is free. */
function systemNumbers(
  written: readonly (number | string | undefined)[],
): (system: number | string | undefined) => number {
  const numbers = new Map<string, number>();
  let next = MAX_SYSTEM;
  for (const system of written) {
    if (typeof system !== 'string' || numbers.has(system)) continue;
    while (written.includes(next)) next--;
    numbers.set(system, next--);
  }
  return (system = 1) => (typeof system === 'string' ? lookUp(numbers, system) : system);
}

function withReassembly(
  topology: Topology,
  { gateways: entries, defaults }: TopologyEntry,
  root: SourceLocation,
  placeOfNet: (net: string) => SourceLocation,
): Topology {
  const refusedAt = (gateway: string): SourceLocation | undefined => {
    const own = lookUp(entries, gateway).reassembly;
    if ((own ?? defaults?.reassembly) !== false) return undefined;
    return (own === false ? root.at('gateways', gateway) : root.at('defaults')).at('reassembly');
  };
  const { gateways: needed, note } = reassemblersOf(topology, refusedAt, placeOfNet);
  const gateways = new Map(
    [...topology.gateways].map(([name, gateway]) => [
      name,
      needed.has(name) ? { ...gateway, reassembly: true } : gateway,
    ]),
  );
  return {
    ...topology,
    gateways,
    nodes: new Map([...topology.nodes, ...gateways]),
    notes: [...topology.notes, ...(note === undefined ? [] : [note])],
  };
}

/** The entries of a map, or of a list of names, each with its place. */
function entriesOf<T>(
  written: string[] | Map<string, T>,
  absent: T,
  place: SourceLocation,
): [string, T, SourceLocation][] {
  if (!Array.isArray(written)) return [...written].map(([name, value]) => [name, value, place.at(name)]);
  const seen = new Set<string>();
  return written.flatMap((name, index): [string, T, SourceLocation][] => {
    if (!seen.has(name)) return seen.add(name) && [[name, absent, place.at(index)]];
    place.at(index).report(`net ${quote(name)} is listed twice`);
    return [];
  });
}

function declareNets({ nets, gateways, hosts }: TopologyEntry, root: SourceLocation): Map<string, NetDraft> {
  const drafts = new Map<string, NetDraft>();
  for (const [name, entry, place] of entriesOf<NetEntry>(nets, {}, root.at('nets'))) {
    drafts.set(name, { name, entry, place, members: [] });
    if (entry.queue !== undefined && entry.rate === undefined)
      place.at('queue').key.report('"queue" needs a "rate", without which nothing waits');
  }
  const join = (net: string, named: SourceLocation, member: NetDraft['members'][number]): void => {
    const draft = drafts.get(net);
    if (draft) draft.members.push(member);
    else named.report(noSuch('net', net, drafts.keys()));
  };
  if (gateways.size === 0) root.at('gateways').key.report('a topology needs at least one gateway');
  for (const [node, gateway] of gateways) {
    const listed = root.at('gateways', node, 'nets');
    const attachments = entriesOf<Address | undefined>(gateway.nets, undefined, listed);
    if (attachments.length === 0) listed.report(`gateway ${quote(node)} needs at least one net`);
    for (const [net, address, place] of attachments) join(net, place.key, { node, address, place });
  }
  for (const [node, { net, address }] of hosts ?? []) {
    const place = root.at('hosts', node);
    if (gateways.has(node)) place.key.report(`${quote(node)} is already the name of a gateway`);
    else join(net, place.at('net'), { node, address, place: place.at('address') });
  }
  return drafts;
}

/** A gateway's `neighbors`, and a host's `gateway`, must be gateways that it shares a net with. */
function checkAcquaintances(
  topology: Topology,
  { gateways, hosts }: TopologyEntry,
  root: SourceLocation,
): void {
  const check = (node: string, other: string, place: SourceLocation): void => {
    if (topology.gateways.has(other)) checkAdjacent(lookUp(topology.nodes, node), other, place);
    else place.report(noSuch('gateway', other, topology.gateways.keys()));
  };
  for (const [node, { neighbors = [], refuse = [] }] of gateways) {
    refuse.forEach((other, index) => {
      const place = root.at('gateways', node, 'refuse', index);
      const refused = topology.gateways.get(other);
      if (refused && !isExterior(lookUp(topology.gateways, node), refused)) {
        place.report(
          `only EGP can refuse a neighbor, and ${quote(other)} is no routing gateway of another system`,
        );
      } else {
        check(node, other, place);
      }
    });
    neighbors.forEach((other, index) => check(node, other, root.at('gateways', node, 'neighbors', index)));
  }
  for (const [node, { gateway }] of hosts ?? []) {
    if (gateway !== undefined) check(node, gateway, root.at('hosts', node, 'gateway'));
  }
}

function overlay(inherited: Timers, entry: TimersEntry = {}): Timers {
  const base: Timers = entry.preset ? TIMER_PRESETS[entry.preset] : inherited;
  return {
    echoMs: entry.echo ?? base.echoMs,
    retransmitMs: entry.retransmit ?? base.retransmitMs,
    spacingMs: entry.spacing ?? base.spacingMs,
    down: entry.down ?? base.down,
    up: entry.up ?? base.up,
    recoveryMs: entry.recovery ?? base.recoveryMs,
    holdMs: entry.hold ?? base.holdMs,
    updateMs: entry.update ?? base.updateMs,
  };
}

/** `ring.yaml` and `ring/topology.yaml` are both `ring`. */
function nameFromPath(file: string): string {
  const stem = parse(file).name;
  return nameLike(stem === 'topology' ? basename(dirname(resolve(file))) : stem) || 'catenet';
}
