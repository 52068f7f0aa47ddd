// Generates a topology of a regular or a random shape.
import { generateTopology, type GenerateOptions } from '../generate/generate';
import type { ShapeName } from '../generate/shapes';
import type { Written } from '../import/write';
import type { Caller } from './common/caller';
import { topologyNotes } from './common/describe-topology';

export function generate(
  shape: ShapeName,
  gateways: number,
  options: GenerateOptions,
  caller: Caller,
): Written {
  if (options.seed !== undefined && shape !== 'random')
    caller.note(`${caller.optionName('seed')} has no effect on a ${shape}`);
  const written = generateTopology(shape, gateways, options);
  for (const line of topologyNotes(written.topology)) caller.note(line);
  return written;
}
