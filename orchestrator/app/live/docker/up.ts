import type { Injector } from '../../../../node/wire/command';
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { launch } from '../../../backends/docker/launch';
import { prepare } from '../../../backends/docker/prepare';
import type { Topology } from '../../../topology/common/topology';
import type { EngineOptions } from '../common/options';

export interface UpOptions extends EngineOptions {
  /** The new lab's name. By default, the topology's name. */
  readonly lab?: string;
  readonly injector: Injector | 'auto';
}

/** Starts a lab in containers, and leaves it running after this process has ended. */
export async function bringLabUp(
  topology: Topology,
  options: UpOptions,
): Promise<{ name: string; redisUrl: string }> {
  const { lab: name = topology.name, note, signal } = options;
  const engine = await DockerEngine.connect(options.signal, options.engines);
  const injector = await prepare(engine, [topology], options.injector, { note, signal });
  note(`starting lab ${name}`);
  const launched = await launch({ engine, topology, name, seed: 1, injector, isPersistent: true, signal });
  await launched.release();
  return { name, redisUrl: launched.redisUrl };
}
