import { buildNodeImage, type ImageOptions } from '../../app/live/docker/image';
import { EXIT } from '../../base/errors';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';

export type ImageFlags = Pick<ImageOptions, 'engines' | 'fromHost'>;

export async function image(flags: ImageFlags): Promise<number> {
  await buildNodeImage({ ...flags, note, signal: abortOnSignals() }, (name, engine, isFallback) => {
    const how = isFallback ? " from this machine's own programs, as the Dockerfile's build failed" : '';
    print(`${name} is built${engine ? ` on ${engine}` : ''}${how}\n`);
  });
  return EXIT.passed;
}
