import { EXIT } from '../../base/errors';
import type { Written } from '../../import/write';
import { describeTopology } from '../check';
import { note, noteTopology, STANDARD_OUTPUT, writeOutput } from '../io';

export function deliver({ text, topology }: Written, output: string): number {
  noteTopology(topology);
  writeOutput(output, text);
  if (output !== STANDARD_OUTPUT) note(`${output}: wrote a topology of ${describeTopology(topology)}`);
  return EXIT.passed;
}
