import { existsSync, statSync } from 'node:fs';
import { InputError } from '../errors';
import { jsonReport } from '../report/json';
import type { ScenarioResult } from '../report/result';
import { pluginFiles, type Topology } from '../topology/topology';
import { looksLikeInput } from './files';
import { checkOutput, STANDARD_OUTPUT, writeOutput } from './io';

export interface Reports {
  /** Writes the files as things stand, so that a run which is killed outright leaves no older report in their place. */
  readonly save: () => void;
  readonly finish: () => void;
}

export interface ReportFiles {
  readonly json?: string;
  readonly junit?: string;
  readonly html?: string;
}

/** Refuses, before any work is done, a report that could not be written, or would take another file's place. */
export function checkReports({ json, junit, html }: ReportFiles, topologies: readonly Topology[]): void {
  const given = Object.entries({ json, junit, html }).flatMap(([key, file]) =>
    file === undefined ? [] : { flag: `--${key}`, file },
  );
  const [one, other] = given.filter(({ file }) => file === STANDARD_OUTPUT);
  if (one && other)
    throw new InputError(`${one.flag} and ${other.flag} cannot both write to standard output`);
  // `run --json *.yaml` would otherwise write the report over the first scenario.
  for (const { flag, file } of given.filter((each) => looksLikeInput(each.file))) {
    throw new InputError(
      `${flag} ${file}: that looks like a scenario or topology; name the report's file, or -`,
    );
  }
  const files = given.map(({ file }) => file);
  const plugins = topologies.flatMap(pluginFiles);
  given.forEach(({ flag, file }, index) => checkOutput(flag, file, [...plugins, ...files.slice(0, index)]));
}

export async function openReports(files: ReportFiles, results: readonly ScenarioResult[]): Promise<Reports> {
  const reports: [string, typeof jsonReport][] = [];
  if (files.json !== undefined) reports.push([files.json, jsonReport]);
  if (files.junit !== undefined)
    reports.push([files.junit, (await import('../report/junit.js')).junitReport]);
  if (files.html !== undefined) reports.push([files.html, (await import('../report/html.js')).htmlReport]);
  const write = (some: typeof reports): void =>
    some.forEach(([file, report]) => writeOutput(file, report(results)));
  // A pipe or a device would keep every version.
  const rewritable = reports.filter(
    ([file]) =>
      file !== STANDARD_OUTPUT && !file.startsWith('/dev/') && (!existsSync(file) || statSync(file).isFile()),
  );
  return { save: () => write(rewritable), finish: () => write(reports) };
}
