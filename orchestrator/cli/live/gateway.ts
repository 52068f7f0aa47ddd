import { NameDirectory } from '../../../node/management/directory';
import { attach } from '../../backends/docker/attach';
import { EnvironmentError, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { FaultEffects } from '../../faults/effects';
import type { Lab } from '../../lab/lab';
import { namesOf } from '../../topology/configs';
import type { Gateway, Topology } from '../../topology/topology';
import { findLive } from './lab';

export interface LiveGateway {
  readonly lab: Lab;
  readonly topology: Topology;
  readonly gateway: Gateway;
  readonly directory: NameDirectory;
  /** Throws unless the gateway can answer. */
  readonly mustRun: () => void;
}

/** For `hmp` and `xnet`, which speak to one gateway of a running lab. */
export async function withGateway<T>(
  labName: string | undefined,
  name: string,
  work: (live: LiveGateway) => Promise<T>,
): Promise<T> {
  const live = await findLive(labName);
  const { topology } = live;
  const gateway = topology.gateways.get(name.normalize());
  if (topology.nodes.get(name.normalize())?.kind === 'host')
    throw new InputError(`${quote(name)} is a host, and a gateway is needed here`);
  if (gateway === undefined) throw new InputError(noSuch('gateway', name, topology.gateways.keys()));
  return attach(live, (lab, book) => {
    const mustRun = (): void => {
      if (!new FaultEffects(topology, book).isRunning(gateway.name))
        throw new EnvironmentError(`${name} is not running`);
    };
    return work({ lab, topology, gateway, directory: new NameDirectory(namesOf(topology)), mustRun });
  });
}
