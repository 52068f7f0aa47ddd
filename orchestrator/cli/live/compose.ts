import { checkOutput, STANDARD_OUTPUT } from '../../app/common/output-files';
import { generateComposeFile } from '../../app/live/docker/compose';
import { EXIT } from '../../base/errors';
import { pluginFiles } from '../../topology/common/topology';
import { loadTopology } from '../../topology/load';
import { noteTopology, writeOutput } from '../common/io';

export interface ComposeFlags {
  readonly output?: string;
  readonly lab?: string;
}

export function compose(file: string, { output = STANDARD_OUTPUT, lab }: ComposeFlags): number {
  const topology = loadTopology(file);
  checkOutput('-o', output, [file, ...pluginFiles(topology)]);
  noteTopology(topology);
  writeOutput(output, generateComposeFile(topology, lab));
  return EXIT.passed;
}
