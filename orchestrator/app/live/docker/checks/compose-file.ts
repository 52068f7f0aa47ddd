// Finds the lab name and the fixed subnets of a topology's compose file.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import * as z from 'zod';
import { CONFIG_VARIABLE } from '../../../../../node/platform/container-config';
import { planLab } from '../../../../backends/docker/plan/plan';
import { parseBlock, Subnets, type Block } from '../../../../backends/docker/plan/subnets';
import type { Topology } from '../../../../topology/common/topology';

export interface ComposeSubnets {
  /** Undefined if the file has not been written yet. */
  readonly path?: string;
  readonly lab: string;
  readonly subnets: readonly Block[];
}

const FILE = z.object({
  services: z.object({ monitor: z.object({ environment: z.object({ [CONFIG_VARIABLE]: z.string() }) }) }),
  networks: z.record(
    z.string(),
    z.object({ ipam: z.object({ config: z.array(z.object({ subnet: z.string() })) }).optional() }).nullable(),
  ),
});
const MONITOR = z.object({ lab: z.string(), topology: z.string() });

/**
 * Reads the compose.yaml beside the topology's file, or else the one in the current folder. Undefined if neither was
 * written for this topology.
 */
export function readComposeSubnets(topology: Topology, topologyFile: string): ComposeSubnets | undefined {
  for (const path of [join(dirname(topologyFile), 'compose.yaml'), 'compose.yaml']) {
    try {
      const { services, networks } = FILE.parse(parse(readFileSync(path, 'utf8'), { logLevel: 'error' }));
      const monitor = MONITOR.parse(JSON.parse(services.monitor.environment[CONFIG_VARIABLE]));
      const configs = Object.values(networks).flatMap((network) => network?.ipam?.config ?? []);
      if (monitor.topology === topology.name)
        return { path, lab: monitor.lab, subnets: configs.flatMap(({ subnet }) => parseBlock(subnet) ?? []) };
    } catch {
      // The file is missing, or belongs to something else.
    }
  }
  return undefined;
}

/** The subnets that "catenet compose" would write now. */
export function planComposeSubnets(topology: Topology): ComposeSubnets {
  const { name: lab } = topology;
  const { networks } = planLab(topology, lab, 1, Subnets.forCompose(lab));
  return { lab, subnets: networks.flatMap(({ subnet }) => parseBlock(subnet) ?? []) };
}
