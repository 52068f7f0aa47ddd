// A lab's wiring is what is fixed when its containers and networks are created. A reset can change everything else.
import type { NodeConfig } from '../../../node/base/config';
import { NameDirectory, type Names } from '../../../node/management/directory';
import { toAddress } from '../../../node/wire/address';
import { PASSWORD } from '../../../node/wire/hmp';
import { quote } from '../../base/wording';
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import { namesOf, nodeConfig } from '../../topology/configs';
import type { ContainerConfigs } from './container-configs';
import type { LabInfo } from './resources/inventory';

/** Maps the name of each part of a lab to its description. Both are text for error messages. */
export type Wiring = ReadonlyMap<string, string>;

export const nodePart = (node: string): string => `node ${quote(node)}`;

function describe(
  nodes: readonly NodeConfig[],
  names: Names,
  programs: readonly string[],
  password = PASSWORD,
): Wiring {
  const wiring = new Map<string, string>();
  for (const node of nodes) {
    const nets = node.interfaces.map(({ net, mtu }) => `${net} (mtu ${mtu})`).join(', ');
    const extra = programs.includes(node.name)
      ? ' with a program'
      : node.kind === 'host' && node.tun
        ? ' with "tun"'
        : '';
    wiring.set(nodePart(node.name), `a ${node.kind}${extra} on ${nets}`);
    if (node.kind !== 'router') continue;
    // The command of the router's kernel container has these.
    const routes = (node.routes ?? []).map(({ prefix, via }) => `${prefix} via ${via}`);
    wiring.set(`"routes" of ${quote(node.name)}`, routes.join(', ') || 'empty');
    for (const { net, device } of node.interfaces)
      wiring.set(`the device of ${quote(node.name)} on ${quote(net)}`, device);
  }
  const directory = new NameDirectory(names);
  for (const [zero, net] of Object.entries(names.nets)) wiring.set(`the number of net ${quote(net)}`, zero);
  for (const [address, node] of Object.entries(names.stations))
    wiring.set(`the address of ${quote(node)} on ${quote(directory.net(toAddress(address)))}`, address);
  return wiring.set('"hmpPassword"', password === PASSWORD ? 'the default' : String(password));
}

export function wiringOf(topology: Topology): Wiring {
  const nodes = [...topology.nodes.values()].map((node) => nodeConfig(topology, node));
  const programs = nodesWithKernel(topology).flatMap(({ name, program }) => (program ? name : []));
  return describe(nodes, namesOf(topology), programs, topology.hmpPassword);
}

/** The wiring of a running lab. A node that has no container is missing from it. */
export function wiringOfLab({ containers }: LabInfo, { monitor, nodes }: ContainerConfigs): Wiring {
  return describe(
    nodes,
    monitor.names,
    containers.flatMap(({ host }) => host ?? []),
    monitor.password,
  );
}

/** Two topologies have the same key exactly if one lab can serve both. */
export const wiringKey = (topology: Topology): string => JSON.stringify([...wiringOf(topology)].sort());

/** Describes the first difference. Undefined if there is none. */
export function differenceOf(lab: Wiring, wanted: Wiring): string | undefined {
  const part = [...wanted.keys(), ...lab.keys()].find((each) => lab.get(each) !== wanted.get(each));
  return (
    part &&
    `${part} is ${lab.get(part) ?? 'absent'} in the lab, and ${wanted.get(part) ?? 'absent'} in the topology`
  );
}
