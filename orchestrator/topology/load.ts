// Reads and validates a topology: first its nets and addresses, then each node by its kind, and then the whole.
import { basename, dirname, parse, resolve } from 'node:path';
import { noSuch, quote } from '../base/wording';
import { nameLike } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { readYaml } from '../input/yaml';
import { assignAddresses, type NetDraft } from './common/addressing';
import { listedNets, type NetEntry } from './common/fields';
import { lookUp, type Gateway, type Topology, type TopologyNode } from './common/topology';
import { kindOfEntry, NODE_KINDS } from './kinds';
import { DEFAULT_CENTER_NAME } from './kinds/center';
import type { CheckContext, NodeKind, ReadContext } from './kinds/kind';
import { ROUTER, withDaemons } from './kinds/router';
import { checkRoutable, checkSize } from './limits';
import { nonRoutingNotes } from './non-routing-notes';
import { checkStartOrder } from './programs/order';
import type { RoutingOverride } from './protocols/choice';
import { costNotes } from './routing/costs';
import { checkApplicableKeys } from './routing/inapplicable-keys';
import { absentNextHopNotes } from './routing/kernel-routes';
import { withReassembly } from './routing/reassembly';
import type { Choices } from './routing/software';
import { applyTimers, TIMER_PRESETS } from './routing/timers';
import { TOPOLOGY, type TopologyEntry } from './schema';

/** A node as the file gives it. */
interface WrittenNode {
  readonly name: string;
  readonly kind: NodeKind;
  readonly entry: object;
  readonly location: SourceLocation;
}

export function loadTopology(file: string, override?: RoutingOverride): Topology {
  const root = readYaml(file);
  if (root.has('steps')) root.at('steps').key.fail('this is a scenario, and a topology is needed here');
  return readTopology(root, override);
}

/** Reads a whole file, or the topology inside a scenario. Throws one error with all the problems that it has found. */
export function readTopology(root: SourceLocation, override: RoutingOverride = {}): Topology {
  const file = root.require(TOPOLOGY);
  const choices = { defaults: file.defaults ?? {}, override };
  const written = writtenNodes(file, choices, root);
  const drafts = draftNets(file, written, root);
  checkSize(drafts, written.length, root);
  const nets = assignAddresses([...drafts.values()]);
  const ignored = checkApplicableKeys(file.gateways, choices, root);
  root.source.throwIfInvalid();

  const nodes = readNodes(written, readContext(file, override, { nets, drafts, root }));
  const gateways = new Map(
    [...nodes].filter((pair): pair is [string, Gateway] => pair[1].kind === 'gateway'),
  );
  const name = file.name ?? nameFromPath(root.source.file);
  const gatewayFiles = filesOfGateways(file.gateways, root.source.file);
  const unchecked = { name, nets, nodes, gateways, hmpPassword: file.hmpPassword, gatewayFiles, notes: [] };
  const notes = [
    ...ignored,
    ...NODE_KINDS.flatMap((kind) =>
      kind.check(entriesOf(kind, written), { topology: unchecked, root, drafts }),
    ),
    ...costNotes(unchecked),
    ...absentNextHopNotes(nodes),
  ];
  root.source.throwIfInvalid();

  const routable = withReassembly({ ...unchecked, notes }, root, drafts);
  checkRoutable(routable, root.at('gateways'));
  const topology = withDaemons(routable);
  checkStartOrder(topology, root);
  root.source.throwIfInvalid();
  const risks = nonRoutingNotes(topology);
  return risks.length === 0 ? topology : { ...topology, notes: [...topology.notes, ...risks] };
}

/** The gateways and the hosts in the file's order, and last the operations center, so that it moves no address. */
function writtenNodes(
  { gateways, hosts, monitor }: TopologyEntry,
  choices: Choices,
  root: SourceLocation,
): WrittenNode[] {
  if (gateways.size === 0) root.at('gateways').key.report('a topology needs at least one gateway');
  const nodes = [...gateways].map(([name, entry]) => ({
    name,
    entry,
    kind: kindOfEntry('gateways', entry, choices),
    location: root.at('gateways', name),
  }));
  for (const [name, entry] of hosts ?? []) {
    if (gateways.has(name))
      root.at('hosts', name).key.report(`${quote(name)} is already the name of a gateway`);
    else
      nodes.push({
        name,
        entry,
        kind: kindOfEntry('hosts', entry, choices),
        location: root.at('hosts', name),
      });
  }
  if (monitor) {
    const [name, location] = [monitor.name ?? DEFAULT_CENTER_NAME, root.at('monitor')];
    if (nodes.some((node) => node.name === name))
      (monitor.name ? location.at('name') : location.key).report(
        `${quote(name)} is already the name of a node; give the operations center another "name"`,
      );
    else nodes.push({ name, entry: monitor, kind: kindOfEntry('monitor', monitor, choices), location });
  }
  return nodes;
}

function filesOfGateways(
  entries: ReadonlyMap<string, { readonly config?: string; readonly files?: ReadonlyMap<string, string> }>,
  topologyFile: string,
): string[] | undefined {
  const paths = [...entries.values()].flatMap(({ config, files }) =>
    [config ?? [], [...(files?.values() ?? [])]].flat(),
  );
  return paths.length === 0 ? undefined : paths.map((path) => resolve(dirname(topologyFile), path));
}

const entriesOf = (kind: NodeKind, nodes: readonly WrittenNode[]): Map<string, object> =>
  new Map(nodes.filter((node) => node.kind === kind).map(({ name, entry }) => [name, entry]));

/** Collects the nets, each with the nodes that attach to it. */
function draftNets(
  file: TopologyEntry,
  nodes: readonly WrittenNode[],
  root: SourceLocation,
): Map<string, NetDraft> {
  const drafts = new Map<string, NetDraft>();
  for (const [name, entry, location] of listedNets<NetEntry>(file.nets, {}, root.at('nets'))) {
    drafts.set(name, { name, entry, location, members: [] });
    if (entry.queue !== undefined && entry.rate === undefined)
      location
        .at('queue')
        .key.report('"queue" needs a "rate", because datagrams wait only on a net with a rate');
  }
  for (const { name, kind, entry, location } of nodes) {
    const attachments = kind.attachments(name, entry, location);
    for (const { net, netLocation, address, addressLocation } of attachments) {
      const draft = drafts.get(net);
      if (draft)
        draft.members.push({ node: name, address, location: addressLocation, isRealRouter: kind === ROUTER });
      else netLocation.report(noSuch('net', net, drafts.keys()));
    }
  }
  return drafts;
}

function readContext(
  { defaults = {} }: TopologyEntry,
  override: RoutingOverride,
  { nets, drafts, root }: Pick<ReadContext, 'nets' | 'root'> & Pick<CheckContext, 'drafts'>,
): ReadContext {
  return {
    root,
    defaults,
    timers: applyTimers(TIMER_PRESETS.fast, defaults.timers),
    override,
    nets,
    costOfNet: (net) => lookUp(drafts, net).entry.cost,
    attachmentOf(node, name) {
      const net = lookUp(nets, name);
      return { net, address: lookUp(net.members, node) };
    },
  };
}

/** Each kind reads its own nodes. The result is in the file's order again. */
function readNodes(written: readonly WrittenNode[], context: ReadContext): Map<string, TopologyNode> {
  const nodes = NODE_KINDS.flatMap((kind) => kind.read(entriesOf(kind, written), context));
  const byName = new Map(nodes.map((node) => [node.name, node]));
  return new Map(written.map(({ name }) => [name, lookUp(byName, name)]));
}

/** `ring.yaml` and `ring/topology.yaml` are both named `ring`. */
function nameFromPath(file: string): string {
  const stem = parse(file).name;
  return nameLike(stem === 'topology' ? basename(dirname(resolve(file))) : stem) || 'catenet';
}
