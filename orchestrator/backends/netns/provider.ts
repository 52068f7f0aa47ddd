import { quote } from '../../base/wording';
import type { ConnectOptions, LabProvider, OpenLab, OpenOptions } from '../../lab/backend';
import type { Topology } from '../../topology/common/topology';
import { NetnsLab } from './lab';

/** Every lab has a new lab process, which starts faster than a reset would be. So `reuse` has no effect. */
export class NetnsLabs implements LabProvider {
  readonly injector = 'link';
  private readonly openLabs = new Set<NetnsLab>();

  constructor(
    topologies: readonly Topology[],
    private readonly options: ConnectOptions,
  ) {
    const nodes = topologies.flatMap((topology) => [...topology.nodes.values()]);
    const images = new Set(nodes.flatMap(({ program }) => program?.image ?? []));
    if (images.size > 0)
      options.note(
        `note: netns runs this machine's programs, and ignores "image" (${[...images].map((image) => quote(image)).join(', ')})`,
      );
  }

  async open(topology: Topology, options: OpenOptions): Promise<OpenLab> {
    const { speed = 1, signal, note } = this.options;
    const lab = new NetnsLab(topology, speed, signal);
    const close = (): Promise<void> => lab.close().finally(() => this.openLabs.delete(lab));
    this.openLabs.add(lab);
    try {
      await lab.open(options, note);
    } catch (error) {
      try {
        await options.onFailure?.(() => lab.logs());
      } finally {
        await close();
      }
      throw error;
    }
    return { name: topology.name, lab, close };
  }

  async finish(): Promise<void> {
    await Promise.all([...this.openLabs].map((lab) => lab.close()));
  }
}
