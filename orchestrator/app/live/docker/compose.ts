import { composeFile } from '../../../backends/docker/plan/compose';
import type { Topology } from '../../../topology/common/topology';

/** Returns the text of a compose.yaml that starts the topology as a lab with the given name. */
export function generateComposeFile(topology: Topology, lab: string = topology.name): string {
  return composeFile(topology, lab);
}
