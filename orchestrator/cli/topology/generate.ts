// `catenet generate`.
import { checkOutput, STANDARD_OUTPUT } from '../../app/common/output-files';
import { generate } from '../../app/generate';
import { EXIT } from '../../base/errors';
import type { GenerateOptions } from '../../generate/generate';
import type { ShapeName } from '../../generate/shapes';
import { COMMAND_LINE } from '../common/caller';
import { writeTopology } from './write-topology';

export type GenerateFlags = GenerateOptions & { readonly output?: string };

export function generateCommand(shape: ShapeName, gateways: number, flags: GenerateFlags): number {
  const { output = STANDARD_OUTPUT, ...options } = flags;
  checkOutput('-o', output, []);
  writeTopology(generate(shape, gateways, options, COMMAND_LINE), output);
  return EXIT.passed;
}
