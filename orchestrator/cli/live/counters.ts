import { setTimeout as sleep } from 'node:timers/promises';
import { countersPrometheus, type CounterValues } from '../../../node/management/prometheus';
import { selectCounters } from '../../app/live/counters';
import { serveLabMetrics } from '../../app/live/metrics';
import { readRates } from '../../app/live/rates';
import { LabRemovedError, withStoredLab, type StoredLab } from '../../app/live/stored-samples';
import { EnvironmentError, EXIT, InputError } from '../../base/errors';
import { formatDuration } from '../../input/quantity';
import { countersCsv, countersJsonLine, countersTable, type Readings } from '../../report/counters';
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
  /** The window of the rates, in milliseconds. */
  readonly rate?: number;
  /** The port for /metrics. */
  readonly serve?: number;
}

/** One reading, and what the user has to know about it. */
interface Reading {
  readonly values: Readings;
  readonly notes: readonly string[];
}

export async function counters(
  nodePattern: string,
  namePattern: string,
  flags: CountersFlags,
): Promise<number> {
  const { rate, serve } = flags;
  await withStoredLab({ ...flags, note }, async (lab) => {
    const readCounters = async (): Promise<CounterValues> =>
      selectCounters(await lab.readSamples(), nodePattern, namePattern);
    if (serve !== undefined) return serveForever(lab, nodePattern, namePattern, serve);
    if (flags.prometheus) return print(countersPrometheus(lab.name, await readCounters()));
    const read = async (): Promise<Reading> => {
      if (rate === undefined) return { values: await readCounters(), notes: [] };
      const { rates, problems, isLive } = await readRates(lab, nodePattern, namePattern, rate);
      const hasEnded = !isLive && rates.size > 0;
      const ended = hasEnded
        ? [`the run has ended: these are the rates of its last ${formatDuration(rate)}`]
        : [];
      return { values: rates, notes: [...problems, ...ended] };
    };
    if (flags.watch) return watch(read, flags);
    const { values, notes } = await read();
    if (values.size === 0) throw new EnvironmentError(notes.join('\n'));
    print(format(values, true, flags));
    notes.forEach((text) => note(text));
  });
  return EXIT.passed;
}

/** Only the first reading has to succeed. After that, Redis may restart, and be empty for a moment. */
async function watch(read: () => Promise<Reading>, flags: CountersFlags): Promise<void> {
  let isOutputOpen = true;
  void outputClosed().then(() => (isOutputOpen = false));
  const readAgain = (): Promise<Reading> =>
    read().catch((error: unknown) => {
      const isExpected = error instanceof EnvironmentError || error instanceof InputError;
      if (!isExpected || error instanceof LabRemovedError) throw error;
      return { values: new Map(), notes: [`${error.message}; trying again`] };
    });
  let hasPrinted = false;
  let lastNotes: readonly string[] = [];
  for (let reading = await read(); isOutputOpen; reading = await sleep(flags.every).then(readAgain)) {
    const { values, notes } = reading;
    const hasValues = values.size > 0;
    if (hasValues) print(format(values, !hasPrinted, flags));
    hasPrinted ||= hasValues;
    // A note is repeated only if the screen has been cleared.
    const isCleared = hasValues && clearsScreen(flags);
    for (const text of notes) if (isCleared || !lastNotes.includes(text)) note(text);
    lastNotes = notes;
  }
}

/** A signal ends the process. */
async function serveForever(
  lab: StoredLab,
  nodePattern: string,
  namePattern: string,
  port: number,
): Promise<never> {
  print(
    `the metrics of lab ${lab.name} are at ${await serveLabMetrics(lab, nodePattern, namePattern, port)}\n`,
  );
  return new Promise(() => {});
}

const clearsScreen = ({ watch, json, csv }: CountersFlags): boolean =>
  Boolean(watch && !json && !csv && process.stdout.isTTY);

function format(values: Readings, isFirst: boolean, flags: CountersFlags): string {
  const { json, csv, watch, rate } = flags;
  const at = new Date().toISOString();
  const column = rate === undefined ? 'value' : 'rate';
  if (csv) return countersCsv(values, { column, ...(watch && { at, head: isFirst }) });
  if (json) return watch ? countersJsonLine(values) : toJson(values);
  const heading = watch ? `${clearsScreen(flags) ? CLEAR_SCREEN : ''}${at}\n` : '';
  return heading + countersTable(values, column);
}
