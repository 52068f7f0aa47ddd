import { setTimeout as sleep } from 'node:timers/promises';
import { selectCounters } from '../../app/live/counters';
import { withStoredSamples } from '../../app/live/stored-samples';
import { EXIT } from '../../base/errors';
import {
  countersCsv,
  countersJsonLine,
  countersPrometheus,
  countersTable,
  type CounterValues,
} from '../../report/counters';
import { toJson } from '../../report/json';
import { note, outputClosed, print } from '../common/io';
import type { LabFlags } from './flags';

const CLEAR_SCREEN = '\x1b[H\x1b[2J';

export interface CountersFlags extends LabFlags {
  readonly redis?: string;
  readonly csv?: boolean;
  readonly prometheus?: boolean;
  readonly watch?: boolean;
  /** The interval of `watch`, in milliseconds. */
  readonly every: number;
}

export async function counters(
  nodePattern: string,
  namePattern: string,
  flags: CountersFlags,
): Promise<number> {
  let isOutputOpen = true;
  void outputClosed().then(() => (isOutputOpen = false));
  await withStoredSamples({ ...flags, note }, async (read, lab) => {
    for (let round = 0; isOutputOpen && (flags.watch || round === 0); round++) {
      if (round > 0) await sleep(flags.every);
      print(format(selectCounters(await read(), nodePattern, namePattern), lab, round === 0, flags));
    }
  });
  return EXIT.passed;
}

function format(
  values: CounterValues,
  lab: string,
  isFirstRound: boolean,
  { json, csv, prometheus, watch }: CountersFlags,
): string {
  const at = new Date().toISOString();
  if (prometheus) return countersPrometheus(lab, values);
  if (csv) return countersCsv(values, watch ? { at, head: isFirstRound } : {});
  if (json) return watch ? countersJsonLine(values) : toJson(values);
  const heading = watch ? `${process.stdout.isTTY ? CLEAR_SCREEN : ''}${at}\n` : '';
  return heading + countersTable(values);
}
