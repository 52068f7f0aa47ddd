// Gets the gateways' routing tables, from a simulation of a topology or from a running lab.
import type { Samples } from '../../node/management/sample';
import { converge } from '../backends/sim/converge';
import { InputError } from '../base/errors';
import type { Lab } from '../lab/lab';
import { loadTopology } from '../topology/load';
import { checkSimulated } from './common/simulated';
import type { Caller } from './common/caller';
import { topologyNotes } from './common/describe-topology';
import { readRoutingOptions, type RoutingOptions } from './common/inputs';

export interface RoutesOptions extends RoutingOptions {
  /** The running lab. It is used, and not the topology, if both are given. */
  readonly lab?: string;
  readonly engines?: readonly string[];
}

export interface RoutesCaller extends Caller {
  /** Called with the simulated lab before it runs. */
  readonly onLab?: (lab: Lab) => void;
}

export interface Routes {
  /** A sample of each running gateway. */
  readonly samples: Samples;
  /** True if the simulation reached its time limit while the routes were still changing. */
  readonly stillChanging: boolean;
}

/** Without a file, it reads the only running lab. */
export async function getRoutes(
  file: string | undefined,
  options: RoutesOptions,
  caller: RoutesCaller,
): Promise<Routes> {
  const { note, optionName } = caller;
  const replaced = (['protocol', 'router'] as const).find((key) => options[key] !== undefined);
  if (replaced && (file === undefined || options.lab !== undefined)) {
    const why = `the ${replaced} of a running lab cannot be changed`;
    throw new InputError(`${optionName(replaced)} needs a topology, and no ${optionName('lab')}: ${why}`);
  }
  const override = readRoutingOptions(options, caller);
  const topology = file === undefined ? undefined : loadTopology(file, override);
  if (topology === undefined || options.lab !== undefined)
    return { samples: await sampleRunningGateways(options, caller), stillChanging: false };
  checkSimulated(topology, file ?? '', 'routes', caller);
  for (const line of topologyNotes(topology)) note(line);
  const { samples, isStable } = await converge(topology, caller.onLab);
  return { samples, stillChanging: !isStable };
}

async function sampleRunningGateways({ lab, engines }: RoutesOptions, { note }: Caller): Promise<Samples> {
  const { withStoredLab } = await import('./live/stored-samples.js');
  const samples = await withStoredLab({ lab, engines, note }, (stored) => stored.readSamples());
  // Only a gateway has the counter `forwarded`.
  return new Map(
    [...samples].filter(([, { state, counters }]) => state === 'up' && counters.has('forwarded')),
  );
}
