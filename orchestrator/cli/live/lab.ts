import { DockerEngine } from '../../backends/docker/engine';
import { findLab, type LabInfo } from '../../backends/docker/inventory';
import { topologyOf } from '../../backends/docker/reconstruct';
import type { Topology } from '../../topology/topology';

export interface FoundLab {
  readonly engine: DockerEngine;
  readonly info: LabInfo;
  readonly topology: Topology;
}

/** The running lab of that name or, without a name, the only one. */
export async function findLive(name: string | undefined, signal?: AbortSignal): Promise<FoundLab> {
  const engine = await DockerEngine.connect(signal);
  const info = await findLab(engine, name);
  return { engine, info, topology: await topologyOf(engine, info) };
}
