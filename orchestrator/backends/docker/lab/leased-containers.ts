import type { Lease } from '../../../store/lease';
import type { DockerEngine } from '../engine/engine';
import { Containers } from './containers';

/**
 * Renews the lab's lease before each change of a container, because this process may have been suspended and lost the
 * lease.
 */
export class LeasedContainers extends Containers {
  constructor(
    engine: DockerEngine,
    lab: string,
    private readonly lease: Lease,
    hostsWithKernel?: ReadonlySet<string>,
  ) {
    super(engine, lab, hostsWithKernel);
  }

  override start(nodes: readonly string[]): Promise<void> {
    return this.lease.renew().then(() => super.start(nodes));
  }

  override pause(nodes: readonly string[]): Promise<void> {
    return this.lease.renew().then(() => super.pause(nodes));
  }

  override unpause(nodes: readonly string[]): Promise<void> {
    return this.lease.renew().then(() => super.unpause(nodes));
  }

  override halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    return this.lease.renew().then(() => super.halt(nodes, how));
  }
}
