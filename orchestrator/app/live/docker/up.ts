import { messageOf } from '../../../../node/platform/system';
import type { Injector } from '../../../../node/wire/command';
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { launch } from '../../../backends/docker/launch';
import { prepare } from '../../../backends/docker/prepare';
import { findLab } from '../../../backends/docker/resources/inventory';
import { NotReadyError } from '../../../lab/not-ready';
import type { Topology } from '../../../topology/common/topology';
import { checkMetricsPort } from '../common/local-port';
import type { EngineOptions } from '../common/options';

export interface UpOptions extends EngineOptions {
  /** The new lab's name. By default, the topology's name. */
  readonly lab?: string;
  readonly injector: Injector | 'auto';
  /** The port on 127.0.0.1 at which the lab serves its metrics, or 0 for any free port. */
  readonly metrics?: number;
}

/** Starts a lab in containers, and leaves it running after this process has ended. */
export async function bringLabUp(
  topology: Topology,
  options: UpOptions,
): Promise<{ name: string; redisUrl: string; metricsUrl: string | undefined }> {
  const { lab: name = topology.name, metrics: metricsPort, note, signal } = options;
  if (metricsPort) await checkMetricsPort(metricsPort);
  const engine = await DockerEngine.connect(options.signal, options.engines, note);
  const injector = await prepare(engine, [topology], options.injector, { note, signal });
  note(`starting lab ${name}`);
  const launched = await launch({
    engine,
    topology,
    name,
    seed: 1,
    injector,
    isPersistent: true,
    metricsPort,
    signal,
  });
  const { notReady } = launched.lab;
  if (notReady) {
    note(`removing lab ${name}`);
    await launched.remove().catch((error: unknown) => note(messageOf(error)));
    throw new NotReadyError(notReady);
  }
  await launched.release();
  const metricsUrl = metricsPort === undefined ? undefined : (await findLab(engine, name)).metricsUrl;
  return { name, redisUrl: launched.redisUrl, metricsUrl };
}
