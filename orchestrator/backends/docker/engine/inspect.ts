import type { ContainerInspectInfo } from 'dockerode';
import type { DockerEngine } from './engine';

/** Inspects a container on the engine that has it. A container that is gone gives a DockerError with status 404. */
export const containerDetails = (engine: DockerEngine, name: string): Promise<ContainerInspectInfo> =>
  engine.engineOf(name).call(`inspect ${name}`, (docker) => docker.getContainer(name).inspect());
