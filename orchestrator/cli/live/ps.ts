import { describeLabs, type ListedLab } from '../../app/live/docker/list-labs';
import { EXIT } from '../../base/errors';
import { formatDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { table } from '../../report/table';
import { note, print } from '../common/io';
import type { LabFlags } from './flags';

export async function ps(flags: LabFlags): Promise<number> {
  const { labs, warnings } = await describeLabs({ ...flags, note });
  if (flags.json) print(toJson(labs));
  else if (labs.length === 0) note('no lab is running');
  else print(containerTable(labs) + faultTable(labs));
  for (const warning of warnings) note(warning);
  return EXIT.passed;
}

function containerTable(labs: readonly ListedLab[]): string {
  const showsEngines = labs.some(({ containers }) => containers.some(({ engine }) => engine));
  const rows = labs.flatMap(({ name: lab, redis, metrics, containers }) => {
    if (containers.length === 0) return [[lab, '-', 'networks', 'left', '-', '']];
    return containers.map(
      ({ kernelOf = '-', host = kernelOf, node = host, role, state, name, engine = '-' }) => {
        const url = { redis, monitor: metrics }[role] ?? '';
        return [lab, node, role, state, name, ...(showsEngines ? [engine] : []), url];
      },
    );
  });
  return table(
    ['LAB', 'NODE', 'ROLE', 'STATE', 'CONTAINER', ...(showsEngines ? ['ENGINE'] : []), 'URL'],
    rows,
  );
}

/** Empty if no lab has a fault. */
function faultTable(labs: readonly ListedLab[]): string {
  const rows = labs.flatMap(({ name: lab, faults }) =>
    (faults ?? []).map(({ name, text, leftMs }) => [
      lab,
      name,
      leftMs === null ? '-' : formatDuration(leftMs),
      text,
    ]),
  );
  return rows.length > 0 ? `\n${table(['LAB', 'FAULT', 'LEFT', 'WHAT'], rows)}` : '';
}
