// Converts a topology and its faults to the data that the pages draw.
import { formatAddress } from '../../node/wire/address';
import { formatNumberOrPrefix } from '../../node/wire/classful';
import { faultName, type ActiveFault } from '../faults/active-faults';
import { describeFault, kindOf } from '../faults/registry';
import { formatDuration, formatRate } from '../input/quantity';
import { hasProgram } from '../topology/common/program-target';
import { isRealRouter, type Topology, type TopologyNode } from '../topology/common/topology';
import { supports } from '../topology/protocols';
import type { FaultView, TopologyView } from './model';

const takesFault = (node: TopologyNode, fault: 'cease' | 'lie'): boolean =>
  node.kind === 'gateway' && node.router === undefined && supports(node, fault);

export function topologyViewOf({ nodes, nets }: Topology): TopologyView {
  return {
    nodes: [...nodes.values()].map((node) => ({
      name: node.name,
      label: node.label,
      position: node.position,
      protocol: node.kind === 'gateway' ? node.protocol : undefined,
      router: isRealRouter(node) ? node.router.software : undefined,
      canCease: takesFault(node, 'cease') || undefined,
      canLie: takesFault(node, 'lie') || undefined,
      hasProgram: hasProgram(node) || undefined,
      attachments: node.attachments.map(({ net, address, device, cost }) => ({
        net: net.name,
        address: formatAddress(address),
        traits: [device, cost && `cost ${cost}`].filter(Boolean).join(', ') || undefined,
      })),
    })),
    nets: [...nets.values()].map(
      ({ name, label, position, number, prefixLength, type, mtu, delayMs, bitsPerSecond, members }) => ({
        name,
        label,
        position,
        number: formatNumberOrPrefix({ number, prefixLength }),
        traits: [
          type,
          `MTU ${mtu}`,
          delayMs && formatDuration(delayMs),
          bitsPerSecond && formatRate(bitsPerSecond),
        ]
          .filter(Boolean)
          .join(', '),
        members: [...members.keys()],
      }),
    ),
  };
}

export function faultViewOf(topology: Topology, active: ActiveFault): FaultView {
  const { fault, phase } = active;
  const kind = kindOf(fault);
  const { nodes, attachments } = kind.targets(fault, topology);
  return {
    name: faultName(active),
    kind: fault.kind,
    text: describeFault(fault),
    nodes,
    sites: attachments,
    degradesOnly: kind.degradesOnly,
    isResting: phase && !phase.isDown,
  };
}
