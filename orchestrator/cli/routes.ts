import type { Sample, Samples } from '../../node/management/sample';
import { converge } from '../backends/sim/converge';
import { EXIT, InputError } from '../base/errors';
import { toJson } from '../report/json';
import { sorted, table } from '../report/table';
import { loadTopology } from '../topology/load';
import { protocolOfFlag } from '../topology/protocols';
import { lookUp } from '../topology/topology';
import { note, noteTopology, print } from './io';
import { SimProgress } from './progress';

interface RoutesOptions {
  readonly json?: boolean;
  readonly lab?: string;
  readonly protocol?: string;
}

export async function routes(file: string | undefined, options: RoutesOptions): Promise<number> {
  if (options.protocol !== undefined && (file === undefined || options.lab !== undefined))
    throw new InputError(
      '--protocol needs a topology, and no --lab: a running lab keeps the protocol that it has',
    );
  const protocol =
    options.protocol === undefined ? undefined : protocolOfFlag('--protocol', options.protocol);
  const topology = file === undefined ? undefined : loadTopology(file, protocol);
  if (topology === undefined || options.lab !== undefined) {
    const samples = await (
      await import('../app/live/stored-samples.js')
    ).withStoredSamples({ ...options, note }, (read) => read());
    // Only a gateway counts what it forwards.
    printRoutes(
      new Map([...samples].filter(([, each]) => each.state === 'up' && each.counters.has('forwarded'))),
      options,
    );
    return EXIT.passed;
  }
  noteTopology(topology);
  const progress = new SimProgress();
  progress.begin('the routes have yet to settle');
  const { samples, settled } = await converge(topology, (lab) => progress.watch(lab));
  printRoutes(samples, options);
  if (!settled) note('the routes did not settle: this is what the gateways held last');
  return settled ? EXIT.passed : EXIT.failed;
}

function printRoutes(samples: Samples, { json }: RoutesOptions): void {
  // Collating is slow, and so is done once, and not for each gateway.
  const nets = new Map<string, undefined>();
  for (const { routes } of samples.values()) for (const net of routes.keys()) nets.set(net, undefined);
  const order = [...sorted(nets).keys()];
  const inOrder = ({ routes }: Sample): Sample['routes'] =>
    new Map(order.filter((net) => routes.has(net)).map((net) => [net, lookUp(routes, net)]));
  const tables = sorted([...samples].map(([gateway, sample]) => [gateway, inOrder(sample)] as const));
  if (json) return print(toJson(tables));
  const rows = [...tables].flatMap(([gateway, held]) =>
    [...held].map(([net, { distance, via }]) => [gateway, net, String(distance), via.join(',') || '-']),
  );
  print(table(['GATEWAY', 'NET', 'DISTANCE', 'VIA'], rows, [2]));
}
