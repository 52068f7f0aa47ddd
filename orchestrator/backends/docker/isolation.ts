// Tells which hosts of a lab have a kernel container. A lab that the first release started, or one of its compose files,
// has none: its Linux hosts have their TUN device in the node's own container.
import type { Topology } from '../../topology/common/topology';
import { linuxHosts } from '../../topology/kinds/linux';
import type { LabInfo } from './resources/inventory';

/** Without `lab`, the answer is for a lab that this process creates. */
export const hostsWithKernel = (topology: Topology, lab?: LabInfo): Set<string> =>
  new Set(lab && !lab.isIsolated ? [] : linuxHosts(topology).map(({ name }) => name));
