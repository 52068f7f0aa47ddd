// Converts a topology and its faults to the data that the pages draw.
import { formatAddress, formatNet } from '../../node/wire/address';
import { faultName, type ActiveFault } from '../faults/active-faults';
import { describeFault, kindOf } from '../faults/registry';
import { formatDuration, formatRate } from '../input/quantity';
import { hasProgram } from '../topology/common/program-target';
import type { Topology } from '../topology/common/topology';
import { supports } from '../topology/protocols';
import type { FaultView, TopologyView } from './model';

export function topologyViewOf({ nodes, nets }: Topology): TopologyView {
  return {
    nodes: [...nodes.values()].map((node) => ({
      name: node.name,
      label: node.label,
      position: node.position,
      protocol: node.kind === 'gateway' ? node.protocol : undefined,
      canCease: (node.kind === 'gateway' && supports(node, 'cease')) || undefined,
      canLie: (node.kind === 'gateway' && supports(node, 'lie')) || undefined,
      hasProgram: hasProgram(node) || undefined,
      attachments: node.attachments.map(({ net, address }) => ({
        net: net.name,
        address: formatAddress(address),
      })),
    })),
    nets: [...nets.values()].map(
      ({ name, label, position, number, type, mtu, delayMs, bitsPerSecond, members }) => ({
        name,
        label,
        position,
        number: formatNet(number),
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
