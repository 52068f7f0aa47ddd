// A topology and its faults, as the pages draw them.
import { formatAddress, formatNet } from '../../node/wire/address';
import { faultName, type ActiveFault } from '../faults/active-faults';
import { describeFault } from '../faults/describe';
import type { Fault } from '../faults/schema';
import { formatDuration, formatRate } from '../input/quantity';
import { lookUp, sharedNets, type Topology } from '../topology/topology';
import type { FaultView, Picture } from './model';

export function pictureOf({ nodes, nets }: Topology): Picture {
  return {
    nodes: [...nodes.values()].map((node) => ({
      name: node.name,
      label: node.label,
      position: node.position,
      protocol: node.kind === 'gateway' ? node.protocol : undefined,
      attachments: node.attachments.map(({ net, address }) => ({
        net: net.name,
        address: formatAddress(address),
      })),
    })),
    nets: [...nets.values()].map(
      ({ name, label, position, number, mtu, delayMs, bitsPerSecond, members }) => ({
        name,
        label,
        position,
        number: formatNet(number),
        traits: [`MTU ${mtu}`, delayMs && formatDuration(delayMs), bitsPerSecond && formatRate(bitsPerSecond)]
          .filter(Boolean)
          .join(', '),
        members: [...members.keys()],
      }),
    ),
  };
}

export function faultViewOf(topology: Topology, entry: ActiveFault): FaultView {
  const { fault, phase } = entry;
  return {
    name: faultName(entry),
    kind: fault.kind,
    text: describeFault(fault),
    nodes: 'nodes' in fault ? fault.nodes : fault.kind === 'cease' ? [fault.node, fault.peer] : [],
    sites: sitesOf(topology, fault),
    isResting: phase && !phase.isDown,
  };
}

function sitesOf({ nodes, nets }: Topology, fault: Fault): [string, string][] {
  if ('nodes' in fault) return [];
  if (fault.kind === 'partition') {
    return fault.groups.flatMap((group) => {
      const others = fault.groups.filter((each) => each !== group).flat();
      return group.flatMap((node) =>
        lookUp(nodes, node)
          .attachments.filter(({ net }) => others.some((other) => net.members.has(other)))
          .map(({ net }): [string, string] => [node, net.name]),
      );
    });
  }
  if (fault.kind === 'cease') {
    return sharedNets(lookUp(nodes, fault.node), fault.peer)
      .filter(({ name }) => name === (fault.net ?? name))
      .map(({ name }) => [fault.node, name]);
  }
  const at = fault.node === undefined ? [...lookUp(nets, fault.net).members.keys()] : [fault.node];
  return at.map((node) => [node, fault.net]);
}
