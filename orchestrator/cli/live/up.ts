import { describeTopology } from '../../app/common/describe-topology';
import { bringLabUp, type UpOptions } from '../../app/live/docker/up';
import { EXIT } from '../../base/errors';
import { loadTopology } from '../../topology/load';
import { note, noteTopology, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from './flags';

export type UpFlags = LabFlags & Pick<UpOptions, 'injector' | 'metrics'>;

export async function up(file: string, flags: UpFlags): Promise<number> {
  const topology = loadTopology(file);
  noteTopology(topology);
  const { name, redisUrl, metricsUrl } = await bringLabUp(topology, {
    ...flags,
    note,
    signal: abortOnSignals(),
  });
  const metrics = metricsUrl === undefined ? '' : `; metrics at ${metricsUrl}`;
  print(`lab ${name} is up: ${describeTopology(topology)}; Redis at ${redisUrl}${metrics}\n`);
  return EXIT.passed;
}
