// `catenet run`: prints each step as it ends.
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import { REPORT_FORMATS } from '../../app/common/report-files';
import type { RunOptions } from '../../app/run/options';
import { run as runScenarios } from '../../app/run/run';
import { EXIT } from '../../base/errors';
import { TerminalReport } from '../../report/terminal';
import { COMMAND_LINE } from '../common/caller';
import { abortOnSignals } from '../common/signals';
import { SimProgress } from '../common/sim-progress';

export type RunFlags = Omit<RunOptions, 'trace' | 'saveLogs'> & { readonly trace?: boolean };

export async function run(paths: readonly string[], flags: RunFlags): Promise<number> {
  const isStdoutTaken = REPORT_FORMATS.some((format) => flags[format] === STANDARD_OUTPUT);
  const out = isStdoutTaken ? process.stderr : process.stdout;
  const report = new TerminalReport(out, process.stderr);
  const progress = new SimProgress();
  const results = await runScenarios(
    { paths },
    { ...flags, trace: flags.trace ? out : undefined, saveLogs: true },
    {
      ...COMMAND_LINE,
      signal: abortOnSignals(),
      observer: report,
      // The lines of a trace would run into the unfinished line of a step in progress.
      ...(!flags.trace && {
        onLab: (lab) => progress.watch(lab),
        onStepBegin(text, startMs) {
          report.stepBegin(text, startMs);
          progress.begin(text);
        },
      }),
    },
  );
  return results.every(({ passed }) => passed) ? EXIT.passed : EXIT.failed;
}
