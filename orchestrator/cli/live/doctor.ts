import { diagnose } from '../../app/doctor/doctor';
import { EXIT } from '../../base/errors';
import { toJson } from '../../report/json';
import { table } from '../../report/table';
import { loadTopology } from '../../topology/load';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from './flags';

export async function doctor(file: string | undefined, { json, engines }: LabFlags): Promise<number> {
  const topology = file === undefined ? undefined : loadTopology(file);
  const { findings, cannotRun } = await diagnose(topology, {
    file,
    engines,
    note,
    signal: abortOnSignals(),
  });
  const rows = findings.flatMap(({ check, state, detail, remedy }) => [
    [check, state, detail],
    ...(remedy ? [['', '', `remedy: ${remedy}`]] : []),
  ]);
  print(json ? toJson(findings) : table(['CHECK', 'STATE', 'DETAIL'], rows));
  return cannotRun ? EXIT.environment : EXIT.passed;
}
