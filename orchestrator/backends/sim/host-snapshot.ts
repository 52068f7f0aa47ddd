import type { Station } from '../../../node/kinds/station';
import type { NameDirectory } from '../../../node/management/directory';
import { NEVER_SAMPLED, type Sample } from '../../../node/management/sample';

/** Takes the snapshots of a host, from its start until it is killed or stopped. */
export class HostSnapshotter {
  private sample = NEVER_SAMPLED;
  private firstHop = 0;
  private redirects: Station['redirects'] | undefined;
  private centerChanges: number | undefined;

  constructor(
    private readonly station: Station,
    private readonly directory: NameDirectory,
  ) {}

  /**
   * The sample has only the first hop, the redirects and, at the operations center, the states of the gateways. The same object is returned
   * until one of those changes.
   */
  take(nowMs: number): Sample {
    const { station, directory } = this;
    const [center, { firstHop, redirects }] = [station.centerAt(nowMs), station];
    if (center?.changes === this.centerChanges && firstHop === this.firstHop && redirects === this.redirects)
      return this.sample;
    [this.centerChanges, this.firstHop, this.redirects] = [center?.changes, firstHop, redirects];
    const states = new Map<string, string>(
      center?.report().map(({ address, state }) => [directory.centerKey(address), state]),
    );
    if (firstHop !== 0) states.set('firstHop', directory.station(firstHop));
    return (this.sample = { ...NEVER_SAMPLED, state: 'up', states, ...directory.redirects(redirects) });
  }
}
