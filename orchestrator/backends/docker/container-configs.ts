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
import type { LabInfo } from './resources/inventory';

type Labels = Readonly<Record<string, string>>;

export interface ContainerConfigs {
  readonly monitor: MonitorContainer;
  readonly nodes: readonly NodeConfig[];
  /** The labels of each container that runs catenet's own image. They include the labels of that image. */
  readonly labels: readonly Labels[];
}

export async function inspectContainer(
  engine: DockerEngine,
  name: string,
): Promise<{ environment: Map<string, string>; labels: Labels }> {
  const { Config } = await engine
    .engineOf(name)
    .call(`inspect ${name}`, (docker) => docker.getContainer(name).inspect());
  const variables = (Config.Env ?? []).map((text) => {
    const equals = text.indexOf('=');
    return [text.slice(0, equals), text.slice(equals + 1)] as const;
  });
  return { environment: new Map(variables), labels: Config.Labels };
}

export async function readContainerConfigs(engine: DockerEngine, lab: LabInfo): Promise<ContainerConfigs> {
  const configs: ContainerConfig[] = [];
  const labels: Labels[] = [];
  await inParallel(
    lab.containers.filter(({ role }) => role !== 'program'),
    async ({ name }) => {
      const container = await inspectContainer(engine, name);
      labels.push(container.labels);
      const json = container.environment.get(CONFIG_VARIABLE);
      if (json !== undefined) configs.push(JSON.parse(json) as ContainerConfig);
    },
  );
  const monitor = configs.find((config) => config.role === 'monitor');
  if (monitor === undefined) throw new EnvironmentError(`lab ${quote(lab.name)} has no monitor`);
  return { monitor, nodes: configs.flatMap((config) => (config.role === 'node' ? config.node : [])), labels };
}
