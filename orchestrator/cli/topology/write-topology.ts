import { describeTopology } from '../../app/common/describe-topology';
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import type { Written } from '../../import/write';
import { note, writeOutput } from '../common/io';

/** Prints the topology, or writes it to the file and says so. */
export function writeTopology({ text, topology }: Written, output: string): void {
  writeOutput(output, text);
  if (output !== STANDARD_OUTPUT) note(`${output}: wrote a topology of ${describeTopology(topology)}`);
}
