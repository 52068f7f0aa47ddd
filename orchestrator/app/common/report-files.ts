// The report files of one command. However the command ends, no file is left with the report of an earlier run.
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { messageOf } from '../../../node/platform/system';
import { describeFileError, InputError } from '../../base/errors';
import { codeOf } from '../../output/error-code';
import { discardFile, isReplaceable } from '../../output/replace-file';
import { jsonReport } from '../../report/json';
import type { ScenarioResult } from '../../report/result';
import type { Caller } from './caller';
import { describeIfInput, isReport, mayBeNamedByInput, type InputDescription } from './file-kinds';
import { checkOutput, isSameFile, STANDARD_OUTPUT, whyNotWritable, writeOutput } from './output-files';

export const REPORT_FORMATS = ['json', 'junit', 'html'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];
/** The file name of each report that the user has asked for. */
export type ReportNames = Readonly<Partial<Record<ReportFormat, string>>>;

export const NOT_FINISHED = 'the run has not finished';

type Render = (results: readonly ScenarioResult[], runError?: string) => string;

interface Report {
  /** The option that named the file, for messages. */
  readonly option: string;
  readonly file: string;
  readonly render: Render;
}

/** The code of a format is loaded only if it is needed, to keep start-up short. */
const LOADERS: Record<ReportFormat, () => Promise<Render>> = {
  json: () => Promise.resolve(jsonReport),
  junit: async () => (await import('../../report/junit.js')).junitReport,
  html: async () => (await import('../../report/html.js')).htmlReport,
};

/** False for standard output, a pipe or a device. */
const isRegularFile = ({ file }: Report): boolean => file !== STANDARD_OUTPUT && isReplaceable(file);

/** Writes reports that contain only the error, for a command whose options were refused before it could start. */
export async function writeErrorReports(
  names: ReportNames,
  inputs: readonly string[],
  error: unknown,
  caller: Caller,
): Promise<void> {
  (await ReportFiles.open(names, inputs, caller)).fail(error);
}

export class ReportFiles {
  /** Whether `inputs` includes the files that the topologies name yet. */
  private knowsAllInputs = false;

  private constructor(
    private readonly reports: readonly Report[],
    private readonly inputs: string[],
    private readonly caller: Caller,
  ) {}

  /** `inputs` are the paths that the command reads. No report will overwrite one of them. */
  static async open(names: ReportNames, inputs: readonly string[], caller: Caller): Promise<ReportFiles> {
    const reports: Report[] = [];
    for (const format of REPORT_FORMATS) {
      const file = names[format];
      if (file !== undefined)
        reports.push({ option: caller.optionName(format), file, render: await LOADERS[format]() });
    }
    return new ReportFiles(reports, [...inputs], caller);
  }

  get names(): string[] {
    return this.reports.map(({ file }) => file);
  }

  /** Replaces the reports of an earlier run. Call it first, so that none remains even if the process is killed. */
  begin(): void {
    for (const report of this.reports) {
      if (isRegularFile(report) && isReport(report.file) && this.isSafeToWrite(report))
        this.writeErrorToFile(report, NOT_FINISHED);
    }
  }

  /** Throws InputError if a report cannot be written, or would overwrite a scenario, a topology or another report. */
  check(): void {
    const [one, other] = this.reports.filter(({ file }) => file === STANDARD_OUTPUT);
    if (one && other)
      throw new InputError(`${one.option} and ${other.option} cannot both write to standard output`);
    this.reports.forEach((report, index) => {
      // `run --json *.yaml` would otherwise write the report over the first scenario.
      this.refuseIfInput(report, 'a scenario or topology');
      checkOutput(report.option, report.file, this.names.slice(0, index));
    });
  }

  /**
   * Throws InputError if a report would overwrite one of these files, or a file that looks like a plug-in. They are the
   * files that the topologies name, which are known only after the inputs have been read.
   */
  protectInputs(namedFiles: readonly string[]): void {
    this.inputs.push(...new Set(namedFiles));
    this.knowsAllInputs = true;
    for (const report of this.reports) {
      checkOutput(report.option, report.file, namedFiles);
      this.refuseIfInput(report, 'a plug-in');
    }
  }

  /** Writes the results so far. A pipe or a device is skipped, because its reader would get every version. */
  save(results: readonly ScenarioResult[], runError?: string): void {
    for (const report of this.reports.filter(isRegularFile)) this.write(report, results, runError);
  }

  /** Writes the final version of every report. If one cannot be written, the others record that error, and it is thrown. */
  finish(results: readonly ScenarioResult[], runError?: string): void {
    const files = this.reports.filter(isRegularFile);
    const streams = this.reports.filter((report) => !files.includes(report));
    let writeError: Error | undefined;
    for (const report of [...files, ...streams]) {
      try {
        this.write(report, results, runError ?? writeError?.message);
      } catch (error) {
        writeError ??= error as Error;
      }
    }
    if (writeError === undefined) return;
    for (const report of files) {
      try {
        this.write(report, results, runError ?? writeError.message);
      } catch {
        this.writeErrorToFile(report, writeError.message);
      }
    }
    throw writeError;
  }

  /** Writes reports that contain only the error, for a command that ends without results. */
  fail(error: unknown): void {
    const message = messageOf(error);
    for (const report of this.reports.filter((each) => this.isSafeToWrite(each))) {
      if (isRegularFile(report)) this.writeErrorToFile(report, message);
      else this.writeErrorToStream(report, message);
    }
  }

  private write({ file, render }: Report, results: readonly ScenarioResult[], runError?: string): void {
    writeOutput(file, render(results, runError), this.caller);
  }

  /** Whether writing the report destroys none of the user's files, even if `check` has failed or has not run yet. */
  private isSafeToWrite({ file }: Report): boolean {
    const isNamedTwice = this.names.filter((name) => isSameFile(name, file)).length > 1;
    if (file === STANDARD_OUTPUT) return !isNamedTwice;
    if (whyNotWritable(file) || describeIfInput(file)) return false;
    if (isReport(file)) return true;
    if (isNamedTwice || this.inputs.some((input) => isSameFile(file, input))) return false;
    return this.knowsAllInputs || !mayBeNamedByInput(file);
  }

  private refuseIfInput({ option, file }: Report, description: InputDescription): void {
    if (describeIfInput(file) !== description) return;
    const orStandardOutput = this.caller.print ? `, or ${STANDARD_OUTPUT}` : '';
    throw new InputError(
      `${option} ${file}: that looks like ${description}; name the report's file${orStandardOutput}`,
    );
  }

  /** If even this short report cannot be written, the earlier report is removed. */
  private writeErrorToFile(report: Report, message: string): void {
    const { note } = this.caller;
    try {
      this.write(report, [], message);
    } catch (error) {
      if (messageOf(error) !== message) note(messageOf(error));
      try {
        discardFile(report.file);
      } catch (removalError) {
        const reason = describeFileError(removalError);
        note(`${report.file}: this is not the report of this run, and it cannot be removed: ${reason}`);
      }
    }
  }

  /** A named pipe that has no reader is skipped, because opening it would block. */
  private writeErrorToStream(report: Report, message: string): void {
    const { file } = report;
    let pipe: number | undefined;
    try {
      if (file !== STANDARD_OUTPUT && statSync(file).isFIFO())
        pipe = openSync(file, constants.O_WRONLY | constants.O_NONBLOCK);
      this.write(report, [], message);
    } catch (error) {
      if (codeOf(error) !== 'ENXIO' && messageOf(error) !== message) this.caller.note(messageOf(error));
    } finally {
      if (pipe !== undefined) closeSync(pipe);
    }
  }
}
