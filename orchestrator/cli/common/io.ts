// Output of the commands. Results go to standard output, and notes go to standard error.
import { topologyNotes } from '../../app/common/describe-topology';
import { STANDARD_OUTPUT, writeOutputFile } from '../../app/common/output-files';
import { isReplaceable } from '../../output/replace-file';
import type { Topology } from '../../topology/common/topology';
import { abortOnSignals } from './signals';

export function print(text: string): void {
  process.stdout.write(text);
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Prints the text if the file's name is `-`. Otherwise writes the whole file, or throws and leaves it unchanged. */
export function writeOutput(file: string, text: string): void {
  if (file === STANDARD_OUTPUT) return print(text);
  // Without a handler, a signal would end the process at once and leave the temporary file behind.
  if (isReplaceable(file)) abortOnSignals();
  writeOutputFile(file, text);
}

/** Resolves when the program that reads standard output has closed it, as `head` does. */
export const outputClosed = (): Promise<void> =>
  new Promise((resolve) => process.stdout.once('error', () => resolve()));

export function noteTopology(topology: Topology): void {
  for (const line of topologyNotes(topology)) note(line);
}
