// `cease`: an SRIP gateway ends its connection with a neighbor.
import { quote } from '../../base/wording';
import { name } from '../../input/schema';
import { checkAdjacent } from '../../topology/common/adjacency';
import { lookUp, sharedNets, type Topology } from '../../topology/common/topology';
import { isExterior } from '../../topology/routing/systems';
import { defineFault } from '../common/fault-kind';
import { key, mapSyntax } from '../common/syntax';

export const cease = defineFault({
  help: 'Under srip: the gateway ends its connection with a neighbor.',
  ...mapSyntax({
    node: key(name, 'name', 'The gateway that ends the connection.'),
    peer: key(name, 'name', 'Its neighbor.'),
    net: key(name.optional(), 'name', 'Only on this net. By default on every net that the two share.'),
  }),
  check(args, references, location) {
    const net = args.net === undefined ? undefined : references.net(args.net, location.at('net'));
    const [node, peer] = (['node', 'peer'] as const).map((end) => {
      const gateway = references.gatewayWith(
        args[end],
        'cease',
        'can cease to be a neighbor',
        location.at(end),
      );
      if (gateway) references.member(gateway.name, net, location.at(end));
      return gateway;
    });
    if (!node || !peer) return;
    checkAdjacent(node, peer.name, location.at('peer'));
    if (isExterior(node, peer)) {
      const problem = `${quote(node.name)} and ${quote(peer.name)} are of different systems, and speak EGP`;
      location.at('peer').report(`${problem}; "cease" ends only a connection of srip`);
    }
  },
  describe: ({ node, peer, net }) => `${node} with ${peer}${net === undefined ? '' : ` on ${net}`}`,
  targets: (args, topology) => ({
    nodes: [args.node, args.peer],
    attachments: affectedNets(args, topology).map((net) => [args.node, net]),
  }),
  effects(args, topology) {
    const faults = { ceased: new Set([args.peer]) };
    return [[args.node, { attachments: new Map(affectedNets(args, topology).map((net) => [net, faults])) }]];
  },
});

function affectedNets(
  { node, peer, net }: { node: string; peer: string; net?: string },
  topology: Topology,
): string[] {
  return net === undefined ? sharedNets(lookUp(topology.nodes, node), peer).map((each) => each.name) : [net];
}
