import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../../node/management/sample';
import { checkRequirements, type BackendName } from '../../backends';
import { InputError } from '../../base/errors';
import type { SourceLocation } from '../../input/source-location';
import type { OpenLab } from '../../lab/backend';
import { capabilityToExec } from '../../lab/execution';
import { canExec, type Logs } from '../../lab/lab';
import { rethrowForLab } from '../../lab/slow-machine';
import { realMs } from '../../lab/speed';
import { LATENCY_MS } from '../../scenario/common/delays';
import { Session } from '../../scenario/common/session';
import { describeWarning, type StepResult } from '../../scenario/common/verdict';
import { judgeBackground, programWarnings } from '../../scenario/final-checks';
import { requirementsOfAction } from '../../scenario/requirements';
import { runStep } from '../../scenario/runner';
import { withLastLines } from '../../scenario/with-last-lines';
import type { Topology } from '../../topology/common/topology';
import { LabPorts } from '../forward/forward';
import type { ForwardedPort } from '../forward/forwarded-port';
import type { FailureLogs } from './failure-logs';
import { awaitCommand, type CommandRequest, type CommandResult } from './run-command';
import { StepReader } from './step-reader';

export interface LabSettings {
  readonly backend: BackendName;
  readonly seed: number;
  /** Whether a warning is a failure. */
  readonly strict: boolean;
  readonly failureLogs: FailureLogs;
  /** Receives each step as it begins, and each warning. */
  readonly note: (text: string) => void;
  /** The lab was opened with this controller's signal, so aborting it ends whatever the lab is doing. */
  readonly controller: AbortController;
}

export interface StepOutcome {
  readonly result: StepResult;
  /** The warnings that are new with this step. */
  readonly warnings: readonly string[];
}

export interface FinalOutcome {
  /** The results of the background commands that have failed, and that no step waited for. */
  readonly results: readonly StepResult[];
  readonly warnings: readonly string[];
}

/** Runs a scenario whose steps come one at a time from a program. Calls are queued, and run in the order they were made. */
export class InteractiveLab {
  /** All the warnings so far. */
  readonly warnings: string[] = [];
  private readonly session: Session;
  private readonly reader: StepReader;
  private readonly ports: LabPorts;
  /** Resolves when all the queued work is done. It never rejects. */
  private queue: Promise<unknown> = Promise.resolve();
  /** The number of the program's calls that are queued or running. */
  private pendingCalls = 0;
  /** The warnings about the lab itself, until the first verdict has reported them. */
  private readonly labWarnings: string[];
  private lastStepEndMs = 0;
  /** Cancels the wait for the next timed change of a fault. */
  private faultTimer = new AbortController();
  private disposal: Promise<FinalOutcome | undefined> | undefined;

  constructor(
    readonly topology: Topology,
    private readonly opened: OpenLab,
    readonly settings: LabSettings,
  ) {
    this.session = new Session(topology, opened.lab, (line) => settings.note(line));
    this.reader = new StepReader(topology);
    const { backend, note, controller } = settings;
    this.ports = new LabPorts(opened.lab, topology, backend, { note, signal: controller.signal });
    this.labWarnings = [...(opened.warnings ?? [])];
    // A lab that was already running may have timed faults, and the program's first call may be far off.
    this.scheduleFaultTimer();
  }

  get name(): string {
    return this.opened.name;
  }

  /** Validates a step and runs it. A step that fails is returned, not thrown. */
  async runStep(location: SourceLocation): Promise<StepOutcome> {
    const { session } = this;
    const step = this.reader.read(location);
    checkRequirements(this.settings.backend, requirementsOfAction(step.action, session.topology));
    return await this.call(async () => {
      const { lab } = session;
      // The default `within` counts from a preceding fault, unless the program has let time pass since that fault.
      if (step.withinMs === undefined && lab.now() - this.lastStepEndMs > LATENCY_MS) {
        session.faultMs = undefined;
        session.markFaultsAwaited();
      }
      const result = await runStep(step, session, (text) => this.settings.note(text));
      // Any verdict may be the last one, so each gets the checks that are made at the end of a scenario.
      const isVerdict = result.seen !== undefined;
      if (isVerdict && session.isRealTime) await session.sampleAllOnTime();
      const warnings = isVerdict ? await this.collectWarnings([result]) : [];
      this.lastStepEndMs = lab.now();
      await this.saveLogsIfFailed([result], warnings);
      return { result, warnings };
    });
  }

  forward(location: SourceLocation): Promise<ForwardedPort> {
    const request = this.ports.read(location);
    return this.call(() => this.ports.open(request));
  }

  /** Only the start of the command is queued, so that the program can inject faults while the command runs. */
  async exec({ node, command, timeout }: CommandRequest): Promise<CommandResult> {
    const { session, settings } = this;
    const { lab } = session;
    checkRequirements(settings.backend, [
      { capability: capabilityToExec(session.topology, node), subject: '"exec"' },
    ]);
    assert(canExec(lab));
    const started = await this.call(async () => {
      await session.faultController.waitUntil(lab.now());
      // As after a step, a `within` that follows no longer counts from the last fault.
      session.faultMs = undefined;
      const refusal = session.whyCannotExec(node);
      if (refusal) return refusal.seen;
      const execution = lab.exec(node, command);
      // The outcome is not awaited if the lab is disposed of first.
      execution.outcome.catch(() => {});
      await execution.started;
      return execution;
    });
    const result =
      typeof started === 'string'
        ? { problem: started, stdout: '', stderr: '' }
        : await awaitCommand(started, timeout, lab, settings.controller.signal);
    if (!('problem' in result)) return result;
    await this.saveLogs();
    return await withLastLines(result, { node, command }, session);
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return this.call(() => this.session.lab.sample(nodes));
  }

  /** This call is not queued, so it also works while another call hangs, and after the lab has broken down. */
  logs(): Promise<Logs> {
    return this.disposal ? Promise.reject(this.disposedError()) : this.opened.lab.logs();
  }

  /** Ends the pending calls and removes or releases the lab. Only the first caller gets the outcome or the error. */
  dispose(): Promise<FinalOutcome | undefined> {
    const nothing = (): undefined => undefined;
    return this.disposal?.then(nothing, nothing) ?? (this.disposal = this.close());
  }

  private async close(): Promise<FinalOutcome | undefined> {
    const finalChecks = async (): Promise<FinalOutcome> => {
      const results = await judgeBackground(this.session);
      const warnings = await this.collectWarnings(results);
      await this.saveLogsIfFailed(results, warnings);
      return { results, warnings };
    };
    // The final checks are skipped if a call is being interrupted or the lab has failed. The lab is closed in any case.
    const outcome =
      this.pendingCalls > 0 ? undefined : await this.enqueue(finalChecks).catch(() => undefined);
    this.settings.controller.abort(this.disposedError());
    this.faultTimer.abort();
    await this.queue;
    await this.ports.closeAll();
    await this.opened.close(false);
    return outcome;
  }

  private async collectWarnings(results: readonly StepResult[]): Promise<string[]> {
    const stepWarnings = results.filter(({ warning }) => warning !== undefined).map(describeWarning);
    const warnings = [
      ...this.labWarnings.splice(0),
      ...stepWarnings,
      ...(await programWarnings(this.session)),
    ];
    this.warnings.push(...warnings);
    for (const warning of warnings) this.settings.note(`warning: ${warning}`);
    return warnings;
  }

  private async saveLogsIfFailed(results: readonly StepResult[], warnings: readonly string[]): Promise<void> {
    if (results.some(({ passed }) => !passed) || (this.settings.strict && warnings.length > 0))
      await this.saveLogs();
  }

  private saveLogs(): Promise<void> {
    return this.settings.failureLogs.save(() => this.opened.lab.logs());
  }

  private disposedError(): Error {
    return new Error(`lab ${this.name} has been disposed of`);
  }

  /** Queues work that the program has asked for. */
  private async call<T>(work: () => Promise<T>): Promise<T> {
    if (this.disposal) throw this.disposedError();
    this.pendingCalls++;
    try {
      return await this.enqueue(work);
    } catch (error) {
      if (error instanceof InputError || this.disposal !== undefined) throw error;
      await this.saveLogs();
      throw this.settings.failureLogs.mentionIn(error);
    } finally {
      this.pendingCalls--;
    }
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(() => {
      this.settings.controller.signal.throwIfAborted();
      return work().catch((error: unknown) => rethrowForLab(this.session.lab, error));
    });
    this.queue = done.catch(() => {}).then(() => this.scheduleFaultTimer());
    return done;
  }

  /** Real time also passes between calls. A flap, or a fault with `for`, must change on time even then. */
  private scheduleFaultTimer(): void {
    const { faultController, lab } = this.session;
    const { controller } = this.settings;
    const dueMs = faultController.nextDueMs;
    this.faultTimer.abort();
    if (lab.capabilities.virtualClock || dueMs === Infinity || controller.signal.aborted) return;
    this.faultTimer = new AbortController();
    // No caller waits for this work. If it fails, the lab is aborted, so that the next call throws the error.
    const applyDueChanges = (): Promise<void> =>
      this.enqueue(() => faultController.waitUntil(lab.now())).catch((error: unknown) =>
        controller.abort(error),
      );
    const delayMs = realMs(lab, Math.max(0, dueMs - lab.now()));
    void sleep(delayMs, undefined, { signal: this.faultTimer.signal, ref: false }).then(
      applyDueChanges,
      () => {},
    );
  }
}
