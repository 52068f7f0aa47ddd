// Attaches to one gateway of a running lab, for HMP and XNET.
import { NameDirectory } from '../../../node/management/directory';
import { EnvironmentError, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { FaultEffects } from '../../faults/effects';
import type { Lab } from '../../lab/lab';
import { isRealRouter, type Gateway, type Topology } from '../../topology/common/topology';
import { namesOf } from '../../topology/configs';
import { findRunningLab } from './common/find-lab';
import type { LabOptions } from './common/options';

export interface AttachedGateway {
  readonly lab: Lab;
  readonly topology: Topology;
  readonly gateway: Gateway;
  readonly directory: NameDirectory;
  readonly isRunning: (node: string) => boolean;
  /** Throws if the gateway is off or paused, and so cannot answer. */
  readonly requireRunning: () => void;
}

export async function withGateway<T>(
  name: string,
  options: LabOptions,
  work: (attached: AttachedGateway) => Promise<T>,
): Promise<T> {
  const running = await findRunningLab(options);
  const { topology } = running;
  const gateway = topology.gateways.get(name.normalize());
  if (topology.nodes.get(name.normalize())?.kind === 'host')
    throw new InputError(`${quote(name)} is a host, and a gateway is needed here`);
  if (gateway === undefined) throw new InputError(noSuch('gateway', name, topology.gateways.keys()));
  if (isRealRouter(gateway))
    throw new InputError(
      `${quote(name)} is a real router, and only catenet's own gateways speak HMP and XNET; use "catenet counters", or "catenet exec"`,
    );
  return running.observe((lab, faults) => {
    const isRunning = (node: string): boolean => new FaultEffects(topology, faults).isRunning(node);
    const requireRunning = (): void => {
      if (!isRunning(gateway.name)) throw new EnvironmentError(`${name} is not running`);
    };
    return work({
      lab,
      topology,
      gateway,
      directory: new NameDirectory(namesOf(topology)),
      isRunning,
      requireRunning,
    });
  }, options.signal);
}
