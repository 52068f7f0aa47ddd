import { existsSync, statSync } from 'node:fs';
import { jsonReport } from '../report/json';
import type { ScenarioResult } from '../report/result';
import { STANDARD_OUTPUT, writeOutput } from './io';

export interface Reports {
  /** Writes the files as things stand, so that a run which is killed outright leaves no older report in their place. */
  readonly save: () => void;
  readonly finish: () => void;
}

export async function openReports(
  files: { readonly json?: string; readonly junit?: string },
  results: readonly ScenarioResult[],
): Promise<Reports> {
  const reports: [string, typeof jsonReport][] = [];
  if (files.json !== undefined) reports.push([files.json, jsonReport]);
  if (files.junit !== undefined)
    reports.push([files.junit, (await import('../report/junit.js')).junitReport]);
  const write = (some: typeof reports): void =>
    some.forEach(([file, report]) => writeOutput(file, report(results)));
  // A pipe or a device would keep every version.
  const rewritable = reports.filter(
    ([file]) =>
      file !== STANDARD_OUTPUT && !file.startsWith('/dev/') && (!existsSync(file) || statSync(file).isFile()),
  );
  return { save: () => write(rewritable), finish: () => write(reports) };
}
