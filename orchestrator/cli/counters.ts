import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../node/management/sample';
import { EXIT, InputError } from '../base/errors';
import { matches, noSuch } from '../base/wording';
import {
  countersCsv,
  countersJsonLine,
  countersPrometheus,
  countersTable,
  type CounterValues,
} from '../report/counters';
import { toJson } from '../report/json';
import { sorted } from '../report/table';
import { print, readerGone } from './io';
import { withStored, type StoreOptions } from './stored';

const CLEAR_SCREEN = '\x1b[H\x1b[2J';

export interface CountersOptions extends StoreOptions {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly prometheus?: boolean;
  readonly watch?: boolean;
  /** In milliseconds. */
  readonly every: number;
}

export async function counters(
  nodePattern: string,
  namePattern: string,
  options: CountersOptions,
): Promise<number> {
  const { json, csv, prometheus, watch, every } = options;
  let hasReader = true;
  void readerGone().then(() => (hasReader = false));
  await withStored(options, async (read, lab) => {
    for (let round = 0; hasReader && (watch || round === 0); round++) {
      if (round > 0) await sleep(every);
      const values = choose(await read(), nodePattern, namePattern);
      const at = new Date().toISOString();
      if (prometheus) print(countersPrometheus(lab, values));
      else if (csv) print(countersCsv(values, watch ? { at, head: round === 0 } : {}));
      else if (json) print(watch ? countersJsonLine(values) : toJson(values));
      else
        print(`${watch ? `${process.stdout.isTTY ? CLEAR_SCREEN : ''}${at}\n` : ''}${countersTable(values)}`);
    }
  });
  return EXIT.passed;
}

function choose(samples: Samples, nodePattern: string, namePattern: string): CounterValues {
  const nodes = [...sorted(samples)].filter(([node]) => matches(nodePattern.normalize(), node));
  if (nodes.length === 0) throw new InputError(noSuch('node', nodePattern, samples.keys()));
  const chosen = nodes.map(
    ([node, sample]) =>
      [
        node,
        sorted([...sample.counters].filter(([name]) => matches(namePattern.normalize(), name))),
      ] as const,
  );
  if (namePattern !== '*' && chosen.every(([, values]) => values.size === 0)) {
    const names = new Set(nodes.flatMap(([, sample]) => [...sample.counters.keys()]));
    throw new InputError(noSuch('counter', namePattern, names));
  }
  return new Map(chosen);
}
