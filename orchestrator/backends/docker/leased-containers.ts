import type { Lease } from '../../store/lease';
import { Containers } from './containers';
import type { DockerEngine } from './engine';

/** A lab's containers, which a command changes only while it has the lease: it may have been suspended for long. */
export class LeasedContainers extends Containers {
  constructor(
    engine: DockerEngine,
    lab: string,
    private readonly lease: Lease,
  ) {
    super(engine, lab);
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
