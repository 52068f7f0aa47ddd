// The report files of one command. However the command ends, none of them is left describing an earlier run.
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { messageOf } from '../../node/platform/system';
import { describeFileError, InputError } from '../base/errors';
import { codeOf } from '../output/error-code';
import { discardFile, isReplaceable } from '../output/replace-file';
import { jsonReport } from '../report/json';
import type { ScenarioResult } from '../report/result';
import { inputLikenessOf, isReport, mayBeImported, type InputLikeness } from './file-kinds';
import { checkOutput, isSameFile, note, STANDARD_OUTPUT, writeOutput, writingTrouble } from './io';

export const REPORT_FORMATS = ['json', 'junit', 'html'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];
export type ReportNames = Readonly<Partial<Record<ReportFormat, string>>>;

export const NOT_FINISHED = 'the run has not finished';

type Render = (results: readonly ScenarioResult[], runError?: string) => string;

interface Report {
  readonly flag: string;
  readonly file: string;
  readonly render: Render;
}

const LOADERS: Record<ReportFormat, () => Promise<Render>> = {
  json: () => Promise.resolve(jsonReport),
  junit: async () => (await import('../report/junit.js')).junitReport,
  html: async () => (await import('../report/html.js')).htmlReport,
};

const isFile = ({ file }: Report): boolean => file !== STANDARD_OUTPUT && isReplaceable(file);

export class ReportFiles {
  /** Whether `inputs` has the plug-ins' files too. */
  private knowsInputs = false;

  private constructor(
    private readonly reports: readonly Report[],
    private readonly inputs: string[],
  ) {}

  /** `inputs` are the paths on the command line. */
  static async open(names: ReportNames, inputs: readonly string[]): Promise<ReportFiles> {
    const reports: Report[] = [];
    for (const format of REPORT_FORMATS) {
      const file = names[format];
      if (file !== undefined) reports.push({ flag: `--${format}`, file, render: await LOADERS[format]() });
    }
    return new ReportFiles(reports, [...inputs]);
  }

  get names(): string[] {
    return this.reports.map(({ file }) => file);
  }

  /** To be called first, so that a command which is killed outright leaves no earlier report. */
  begin(): void {
    for (const report of this.reports)
      if (isFile(report) && isReport(report.file) && this.mayWrite(report)) writeError(report, NOT_FINISHED);
  }

  /** Refuses, before any work is done, a report that could not be written, or would take another file's place. */
  check(): void {
    const [one, other] = this.reports.filter(({ file }) => file === STANDARD_OUTPUT);
    if (one && other)
      throw new InputError(`${one.flag} and ${other.flag} cannot both write to standard output`);
    this.reports.forEach(({ flag, file }, index) => {
      // `run --json *.yaml` would otherwise write the report over the first scenario.
      refuseIfLike('a scenario or topology', flag, file);
      checkOutput(flag, file, this.names.slice(0, index));
    });
  }

  /** Refuses a report that is one of the plug-ins' files, which are known once the inputs have been read, or looks like one. */
  spare(plugins: readonly string[]): void {
    this.inputs.push(...new Set(plugins));
    this.knowsInputs = true;
    for (const { flag, file } of this.reports) {
      checkOutput(flag, file, plugins);
      refuseIfLike('a plug-in', flag, file);
    }
  }

  /** Writes the files as things stand. A pipe or a device would keep every version, and gets only the last. */
  save(results: readonly ScenarioResult[], runError?: string): void {
    for (const { file, render } of this.reports.filter(isFile)) writeOutput(file, render(results, runError));
  }

  /** Writes every report. If one cannot be written, the others say so, and that is thrown. */
  finish(results: readonly ScenarioResult[], runError?: string): void {
    const files = this.reports.filter(isFile);
    const streams = this.reports.filter((report) => !files.includes(report));
    let trouble: Error | undefined;
    const error = (): string | undefined => runError ?? trouble?.message;
    for (const { file, render } of [...files, ...streams]) {
      try {
        writeOutput(file, render(results, error()));
      } catch (each) {
        trouble ??= each as Error;
      }
    }
    if (trouble === undefined) return;
    for (const report of files) {
      try {
        writeOutput(report.file, report.render(results, error()));
      } catch {
        writeError(report, trouble.message);
      }
    }
    throw trouble;
  }

  /** For a command that ends with no results: each report holds only the error. */
  fail(error: unknown): void {
    const message = messageOf(error);
    for (const report of this.reports.filter((each) => this.mayWrite(each))) {
      if (isFile(report)) writeError(report, message);
      else writeErrorToStream(report, message);
    }
  }

  /** Whether the command may write it although it has been refused, or has not been checked yet. */
  private mayWrite({ file }: Report): boolean {
    const isShared = this.names.filter((name) => isSameFile(name, file)).length > 1;
    if (file === STANDARD_OUTPUT) return !isShared;
    if (writingTrouble(file) || inputLikenessOf(file)) return false;
    if (isReport(file)) return true;
    if (isShared || this.inputs.some((input) => isSameFile(file, input))) return false;
    return this.knowsInputs || !mayBeImported(file);
  }
}

function refuseIfLike(likeness: InputLikeness, flag: string, file: string): void {
  if (inputLikenessOf(file) === likeness)
    throw new InputError(`${flag} ${file}: that looks like ${likeness}; name the report's file, or -`);
}

/** If even this short report cannot be written, the earlier one is removed. */
function writeError({ file, render }: Report, message: string): void {
  try {
    writeOutput(file, render([], message));
  } catch (error) {
    if (messageOf(error) !== message) note(messageOf(error));
    try {
      discardFile(file);
    } catch (second) {
      note(
        `${file}: this is not the report of this run, and it cannot be removed: ${describeFileError(second)}`,
      );
    }
  }
}

/** It does not wait for a named pipe to get a reader. */
function writeErrorToStream({ file, render }: Report, message: string): void {
  let pipe: number | undefined;
  try {
    if (file !== STANDARD_OUTPUT && statSync(file).isFIFO())
      pipe = openSync(file, constants.O_WRONLY | constants.O_NONBLOCK);
    writeOutput(file, render([], message));
  } catch (error) {
    if (codeOf(error) !== 'ENXIO' && messageOf(error) !== message) note(messageOf(error));
  } finally {
    if (pipe !== undefined) closeSync(pipe);
  }
}
