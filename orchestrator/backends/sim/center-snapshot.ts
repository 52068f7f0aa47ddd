import type { ManagedCenter } from '../../../node/management/common/managed-node';
import type { NameDirectory } from '../../../node/management/directory';
import { NEVER_SAMPLED, type Sample } from '../../../node/management/sample';

/** Takes the snapshots of the operations center, from its start until it is killed or stopped. */
export class CenterSnapshotter {
  private sample = NEVER_SAMPLED;
  private changes: number | undefined;

  constructor(
    private readonly center: ManagedCenter,
    private readonly directory: NameDirectory,
  ) {}

  /** The sample has only the states of the gateways. The same object is returned until one of those changes. */
  take(): Sample {
    const { center, directory } = this;
    if (center.changes === this.changes) return this.sample;
    this.changes = center.changes;
    const states = new Map(
      center.report().map(({ address, state }) => [directory.centerKey(address), state]),
    );
    return (this.sample = { ...NEVER_SAMPLED, state: 'up', states });
  }
}
