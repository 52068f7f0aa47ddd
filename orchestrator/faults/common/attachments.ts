// For the faults that name a net, and perhaps one node on it. Without a node, they act on every attachment to the net.
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { lookUp, type Net, type Topology } from '../../topology/common/topology';
import type { References } from '../../topology/references';
import type { FaultTargets } from './fault-kind';
import type { AttachmentFaults, NodeFaults } from './node-faults';

interface NetAndNode {
  readonly net: string;
  readonly node?: string;
}

/** Reports an unknown net, and a node that is not on the net. Returns the net if it exists. */
export function checkAttachment(
  { net: netName, node }: NetAndNode,
  references: References,
  location: SourceLocation,
): Net | undefined {
  const net = references.net(netName, location.at('net'));
  if (node !== undefined) references.member(node, net, location.at('node'));
  return net;
}

/** Reports a `peer` that is not a second node on the net. */
export function checkPeer(
  { node, peer }: { readonly node?: string; readonly peer?: string },
  net: Net | undefined,
  references: References,
  location: SourceLocation,
): void {
  if (peer === undefined) return;
  if (node === undefined) location.at('peer').key.report('"peer" needs "node", the other end');
  else if (peer === node) location.at('peer').report(`${quote(node)} is at both ends`);
  else references.member(peer, net, location.at('peer'));
}

export const describeAttachment = ({ net, node }: NetAndNode): string =>
  node === undefined ? net : `${node} on ${net}`;

const affectedNodes = ({ net, node }: NetAndNode, topology: Topology): string[] =>
  node === undefined ? [...lookUp(topology.nets, net).members.keys()] : [node];

export const attachmentTargets = (args: NetAndNode, topology: Topology): FaultTargets => ({
  nodes: [],
  attachments: affectedNodes(args, topology).map((node) => [node, args.net]),
});

export function attachmentEffects(
  args: NetAndNode,
  topology: Topology,
  faults: AttachmentFaults,
): [string, NodeFaults][] {
  const nodeFaults = { attachments: new Map([[args.net, faults]]) };
  return affectedNodes(args, topology).map((node) => [node, nodeFaults]);
}
