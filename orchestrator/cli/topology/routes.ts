// `catenet routes`: prints the routing tables as one table or as JSON.
import type { Route, Sample, Samples } from '../../../node/management/sample';
import { getRoutes, type RoutesOptions } from '../../app/routes';
import { EXIT } from '../../base/errors';
import { toJson } from '../../report/json';
import { sorted, table } from '../../report/table';
import { lookUp } from '../../topology/common/topology';
import { COMMAND_LINE } from '../common/caller';
import { note, print } from '../common/io';
import { SimProgress } from '../common/sim-progress';

export type RoutesFlags = RoutesOptions & { readonly json?: boolean };

export async function routes(file: string | undefined, flags: RoutesFlags): Promise<number> {
  const progress = new SimProgress();
  progress.begin('waiting for the routes to converge');
  const { samples, stillChanging } = await getRoutes(file, flags, {
    ...COMMAND_LINE,
    onLab: (lab) => progress.watch(lab),
  });
  printRoutes(samples, flags);
  if (stillChanging) note('the routes did not converge: these are the last routes that the gateways had');
  return stillChanging ? EXIT.failed : EXIT.passed;
}

/** `viaNets` is only for the oracles. */
const shown = ({ distance, via, prefixLength }: Route): Route => ({ distance, via, prefixLength });

function printRoutes(samples: Samples, { json }: RoutesFlags): void {
  // Sorting names is slow, so the nets are sorted once and not for each gateway.
  const nets = new Map<string, undefined>();
  for (const { routes } of samples.values()) for (const net of routes.keys()) nets.set(net, undefined);
  const order = [...sorted(nets).keys()];
  const inOrder = ({ routes }: Sample): Sample['routes'] =>
    new Map(order.filter((net) => routes.has(net)).map((net) => [net, shown(lookUp(routes, net))]));
  const tables = sorted([...samples].map(([gateway, sample]) => [gateway, inOrder(sample)] as const));
  if (json) return print(toJson(tables));
  const rows = [...tables].flatMap(([gateway, routes]) =>
    [...routes].map(([net, { distance, via }]) => [gateway, net, String(distance), via.join(',') || '-']),
  );
  print(table(['GATEWAY', 'NET', 'DISTANCE', 'VIA'], rows, [2]));
}
