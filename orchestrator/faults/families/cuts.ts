// The faults that stop all traffic somewhere: `cut`, `flap`, `down` and `partition`.
import { InputError } from '../../base/errors';
import { plural, quote } from '../../base/wording';
import { duration, formatExactDuration } from '../../input/quantity';
import { integer, listOf, name, oneOf } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { lookUp, type Topology } from '../../topology/common/topology';
import type { References } from '../../topology/references';
import {
  attachmentEffects,
  attachmentTargets,
  checkAttachment,
  checkPeer,
  describeAttachment,
} from '../common/attachments';
import { defineFault } from '../common/fault-kind';
import { ALL_PEERS, type AttachmentFaults, type NodeFaults } from '../common/node-faults';
import { key, mapSyntax, nodeList } from '../common/syntax';

const MIN_PHASE_MS = 1;
const MAX_FLAPS = 1_000_000;

const CUT_KEYS = {
  node: key(name.optional(), 'name', "Only this node's attachment to the net."),
  peer: key(name.optional(), 'name', 'Only the traffic between the node and this other node.'),
  net: key(name, 'name', 'The net.'),
  direction: key(
    oneOf('direction', ['in', 'out', 'both']).default('both'),
    'direction',
    'Cuts one direction only: in or out, as seen from the node.',
    (direction) => (direction === 'both' ? undefined : direction),
  ),
};

export const cut = defineFault({
  help: "Silently drops everything: on a net, on one node's attachment, or between two nodes.",
  ...mapSyntax(CUT_KEYS),
  check(args, references, location) {
    checkPeer(args, checkAttachment(args, references, location), references, location);
    if (args.node === undefined && args.direction !== 'both')
      location
        .at('direction')
        .key.report('"direction" needs "node", because in and out are seen from a node');
  },
  describe({ net, node, peer, direction }) {
    if (node === undefined) return net;
    return `${node}${peer ? ` from ${peer}` : ''} on ${net}${direction === 'both' ? '' : ` (${direction})`}`;
  },
  targets: attachmentTargets,
  effects: (args, topology) =>
    attachmentEffects(args, topology, { cuts: new Map([[args.peer ?? ALL_PEERS, args.direction]]) }),
});

export const flap = defineFault({
  help: 'A cut that repeats, while later steps go on.',
  ...mapSyntax({
    ...CUT_KEYS,
    down: key(duration(MIN_PHASE_MS), 'duration', 'How long each cut lasts.', formatExactDuration),
    up: key(duration(MIN_PHASE_MS), 'duration', 'The time between cuts.', formatExactDuration),
    times: key(
      integer(1, MAX_FLAPS).optional(),
      'count',
      'How many cuts. By default it flaps until it is healed.',
    ),
  }),
  check: (args, references, location) => cut.check(args, references, location),
  describe(args) {
    const times = args.times === undefined ? '' : `, ${plural(args.times, 'time')}`;
    return `${cut.describe(args)}: down ${formatExactDuration(args.down)}, up ${formatExactDuration(args.up)}${times}`;
  },
  targets: attachmentTargets,
  effects: (args, topology, isTimed) => cut.effects(args, topology, isTimed),
  cycle: ({ down, up, times }) => ({ downMs: down, upMs: up, times }),
});

export const down = defineFault({
  help: 'An interface fails, and its node knows at once.',
  ...mapSyntax({
    node: key(name, 'name', 'The node whose interface fails.'),
    net: key(name, 'name', 'The net.'),
  }),
  check: checkAttachment,
  describe: describeAttachment,
  targets: attachmentTargets,
  effects: (args, topology) => attachmentEffects(args, topology, { isDown: true }),
});

export const partition = defineFault({
  help: 'Drops everything between groups of nodes.',
  schema: listOf(nodeList).transform((groups) => ({ groups })),
  keys: {},
  readWords(words, command) {
    if (words.length < 2)
      throw new InputError(`${command}: name two groups or more, as in "${command} g1,g3 g2,g4"`);
    return words.map((word) => word.split(','));
  },
  toYaml: ({ groups }) => groups,
  check: ({ groups }, references, location) => checkPartition(groups, references, location),
  describe: ({ groups }) => groups.map((group) => group.join(', ')).join(' | '),
  targets: ({ groups }, topology) => ({
    nodes: [],
    attachments: partitionEffects(groups, topology).flatMap(([node, { attachments }]) =>
      [...(attachments?.keys() ?? [])].map((net) => [node, net] as const),
    ),
  }),
  effects: ({ groups }, topology) => partitionEffects(groups, topology),
});

type Groups = readonly (readonly string[])[];

function checkPartition(groups: Groups, references: References, location: SourceLocation): void {
  if (groups.length < 2)
    return location.report('a partition needs two groups or more, as in [[g1, g3], [g2, g4]]');
  const named = new Set<string>();
  const firstGroupOnNet = new Map<string, number>();
  let cutsSomething = false;
  let hasBadName = false;
  groups.forEach((group, groupIndex) =>
    group.forEach((nodeName, index) => {
      const nameLocation = location.at(groupIndex, index);
      const node = references.node(nodeName, nameLocation);
      if (named.has(nodeName)) nameLocation.report(`${quote(nodeName)} is named twice in this partition`);
      hasBadName ||= node === undefined || named.has(nodeName);
      named.add(nodeName);
      for (const { net } of node?.attachments ?? []) {
        if (!firstGroupOnNet.has(net.name)) firstGroupOnNet.set(net.name, groupIndex);
        cutsSomething ||= firstGroupOnNet.get(net.name) !== groupIndex;
      }
    }),
  );
  if (!cutsSomething && !hasBadName)
    location.report(
      'no two of these groups share a net, so nothing would be cut; name the gateways between them',
    );
}

/** Each named node is cut off from the nodes of the other groups, on every net that it shares with them. */
function partitionEffects(groups: Groups, topology: Topology): [string, NodeFaults][] {
  const groupOf = new Map(groups.flatMap((group, index) => group.map((node) => [node, index] as const)));
  return [...groupOf].map(([node, group]) => {
    const attachments = new Map<string, AttachmentFaults>();
    for (const { net } of lookUp(topology.nodes, node).attachments) {
      const peers = [...net.members.keys()].filter((peer) => (groupOf.get(peer) ?? group) !== group);
      if (peers.length > 0) attachments.set(net.name, { cuts: new Map(peers.map((peer) => [peer, 'both'])) });
    }
    return [node, { attachments }];
  });
}
