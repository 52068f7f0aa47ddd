// Reads the configuration that a lab's containers were created with.
import type { NodeConfig } from '../../../node/base/config';
import {
  CONFIG_VARIABLE,
  type ContainerConfig,
  type MonitorContainer,
} from '../../../node/platform/container-config';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { inParallel } from './engine/concurrency';
import type { DockerEngine } from './engine/engine';
import { containerDetails } from './engine/inspect';
import type { LabInfo } from './resources/inventory';

export interface ContainerConfigs {
  readonly monitor: MonitorContainer;
  readonly nodes: readonly NodeConfig[];
}

export async function inspectContainer(
  engine: DockerEngine,
  name: string,
): Promise<{ environment: Map<string, string> }> {
  const { Config } = await containerDetails(engine, name);
  const variables = (Config.Env ?? []).map((text) => {
    const equals = text.indexOf('=');
    return [text.slice(0, equals), text.slice(equals + 1)] as const;
  });
  return { environment: new Map(variables) };
}

export async function readContainerConfigs(engine: DockerEngine, lab: LabInfo): Promise<ContainerConfigs> {
  const configs: ContainerConfig[] = [];
  await inParallel(
    lab.containers.filter(({ role }) => role !== 'program'),
    async ({ name }) => {
      const container = await inspectContainer(engine, name);
      const json = container.environment.get(CONFIG_VARIABLE);
      if (json !== undefined) configs.push(JSON.parse(json) as ContainerConfig);
    },
  );
  const monitor = configs.find((config) => config.role === 'monitor');
  if (monitor === undefined) throw new EnvironmentError(`lab ${quote(lab.name)} has no monitor`);
  return { monitor, nodes: configs.flatMap((config) => (config.role === 'node' ? config.node : [])) };
}
