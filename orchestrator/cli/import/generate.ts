import { generateTopology, type GenerateOptions } from '../../generate/generate';
import type { ShapeName } from '../../generate/shapes';
import { checkOutput, note, STANDARD_OUTPUT } from '../io';
import { deliver } from './deliver';

export type GenerateFlags = GenerateOptions & { readonly output?: string };

export function generate(shape: ShapeName, count: number, flags: GenerateFlags): number {
  const { output = STANDARD_OUTPUT, ...options } = flags;
  checkOutput('-o', output, []);
  if (options.seed !== undefined && shape !== 'random') note(`--seed has no effect on a ${shape}`);
  return deliver(generateTopology(shape, count, options), output);
}
