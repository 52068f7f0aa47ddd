import { EXIT } from '../errors';
import { plural } from '../input/words';
import { readScenario } from '../scenario/load';
import { readTopology } from '../topology/load';
import type { Topology } from '../topology/topology';
import { noteScenario, readAll } from './files';
import { noteTopology, print } from './io';

export function describeTopology({ gateways, nodes, nets }: Topology): string {
  const hosts = nodes.size - gateways.size;
  return `${plural(gateways.size, 'gateway')}, ${plural(hosts, 'host')}, ${plural(nets.size, 'net')}`;
}

export function check(paths: readonly string[]): number {
  readAll(paths, ['topology', 'scenario'], (root, kind) => {
    const { file } = root.source;
    if (kind === 'topology') {
      const topology = readTopology(root);
      print(`${file}: ok: a topology of ${describeTopology(topology)}\n`);
      return noteTopology(topology);
    }
    const scenario = readScenario(root);
    const steps = plural(scenario.steps.length, 'step');
    print(`${file}: ok: a scenario of ${steps} on ${describeTopology(scenario.topology)}\n`);
    noteScenario(scenario);
  });
  return EXIT.passed;
}
