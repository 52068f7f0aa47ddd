import { DockerEngine } from '../../../backends/docker/engine/engine';
import { buildImage } from '../../../backends/docker/image/image';
import { IMAGE } from '../../../backends/docker/plan/names';
import type { EngineOptions } from '../common/options';

export interface ImageOptions extends EngineOptions {
  /** Build the image from this machine's own programs, without a registry. */
  readonly fromHost?: boolean;
}

/** Builds the nodes' image on each Docker engine. For the default Docker engine, `onBuilt` gets no engine name. */
export async function buildNodeImage(
  options: ImageOptions,
  onBuilt: (image: string, engine: string | undefined, isFallback: boolean) => void,
): Promise<void> {
  const { fromHost = false, note, signal } = options;
  for (const engine of (await DockerEngine.connect(signal, options.engines, note)).all) {
    const source = await buildImage(engine, fromHost, { note, signal });
    onBuilt(IMAGE, engine.name, source === 'host' && !fromHost);
  }
}
