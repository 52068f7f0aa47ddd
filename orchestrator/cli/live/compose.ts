import { fstatSync, readlinkSync } from 'node:fs';
import { checkOutput, STANDARD_OUTPUT } from '../../app/common/output-files';
import { generateComposeFile } from '../../app/live/docker/compose';
import { EXIT } from '../../base/errors';
import { inputFiles } from '../../topology/common/topology';
import { loadTopology } from '../../topology/load';
import { noteTopology, writeOutput } from '../common/io';

export interface ComposeFlags {
  readonly output?: string;
  readonly lab?: string;
  readonly metrics?: number;
}

export function compose(file: string, { output = STANDARD_OUTPUT, lab, metrics }: ComposeFlags): number {
  const topology = loadTopology(file);
  checkOutput('-o', output, [file, ...inputFiles(topology)]);
  noteTopology(topology);
  const destination = output === STANDARD_OUTPUT ? redirectedTo() : output;
  writeOutput(output, generateComposeFile(topology, { lab, metricsPort: metrics, destination }));
  return EXIT.passed;
}

/** The file that a shell's ">" sends the standard output to. Only Linux tells. */
function redirectedTo(): string | undefined {
  try {
    return fstatSync(1).isFile() ? readlinkSync('/proc/self/fd/1') : undefined;
  } catch {
    return undefined;
  }
}
