import { REPORT_FORMATS } from '../app/common/report-files';
import { run } from '../app/run/run';
import { fields } from '../input/schema';
import { jsonReport } from '../report/json';
import { TerminalReport } from '../report/terminal';
import { inputOf, LAB_OPTIONS, OUTPUT_PATH, readOptions, SEED, withErrorReports } from './arguments';
import type * as Api from './types';

const OPTIONS = fields({
  ...LAB_OPTIONS,
  seed: SEED.optional(),
  json: OUTPUT_PATH.optional(),
  junit: OUTPUT_PATH.optional(),
  html: OUTPUT_PATH.optional(),
  pcap: OUTPUT_PATH.optional(),
  logs: OUTPUT_PATH.optional(),
});

export const runScenario: typeof Api.runScenario = async (scenario, given = {}) => {
  const { input, options, caller } = await withErrorReports(REPORT_FORMATS, scenario, given, () => ({
    ...readOptions(given, OPTIONS),
    input: inputOf('scenario', scenario),
  }));
  const log = { write: (text: string): void => caller.note(text.replace(/\n$/, '')) };
  const results = await run(
    { scenario: input },
    { ...options, saveLogs: options.logs !== undefined },
    { ...caller, observer: new TerminalReport(log, log) },
  );
  const { scenarios } = JSON.parse(jsonReport(results)) as { scenarios: [Api.ScenarioReport] };
  return scenarios[0];
};
