import { composeFile } from '../backends/docker/compose';
import { EXIT } from '../base/errors';
import { loadTopology } from '../topology/load';
import { pluginFiles } from '../topology/topology';
import { checkOutput, noteTopology, STANDARD_OUTPUT, writeOutput } from './io';

export function compose(file: string, options: { readonly output?: string; readonly lab?: string }): number {
  const topology = loadTopology(file);
  const { output = STANDARD_OUTPUT, lab = topology.name } = options;
  checkOutput('-o', output, [file, ...pluginFiles(topology)]);
  noteTopology(topology);
  writeOutput(output, composeFile(topology, lab));
  return EXIT.passed;
}
