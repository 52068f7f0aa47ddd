// Works out how long a command ran. The engine reports no times for it, only whether it runs at the moment of asking.
import type { RunTime } from '../../../lab/execution';

/**
 * The engine itself learns of a start or an end a little late, and later on a busy machine. That takes about a tenth of the
 * time that it needs to start the command, so this share of that time is allowed for it.
 */
const NOTICE_SHARE = 0.25;

/**
 * Docker handles the ends of a container's commands one at a time. If a command leaves a child that keeps its output open,
 * Docker waits 2 s for that output, and containerd another 2 s. Meanwhile, commands that have ended seem to be running.
 */
const BACKLOG_MS = 5000;
const BACKLOG_REASON =
  'the engine was waiting for the output of a process that an earlier command left running (redirect that output, or use "background")';

/** The timers of one container's commands share this. */
export interface EndBacklog {
  untilMs: number;
}

/** Each `askedMs` is the time at which a question was sent. The answer was true at some moment between then and now. */
export class RunTimer {
  private requestedMs = 0;
  private notYetStartedMs = 0;
  private startedMs: number | undefined;
  private stillRunningMs = 0;
  private endedMs: number | undefined;

  /** Whether the latest sign that the command was running had to be ignored. */
  private isInBacklog = false;

  /** `reportsEnd` is who tells of the end first. A backlog does not delay a command's own report. */
  constructor(
    private readonly backlog: EndBacklog = { untilMs: -Infinity },
    private readonly reportsEnd: 'engine' | 'command' = 'engine',
    private readonly now = (): number => performance.now(),
  ) {}

  onStartRequested(): void {
    this.requestedMs = this.notYetStartedMs = this.now();
  }

  onNotYetStarted(askedMs: number): void {
    // A command's own report can come before the engine knows of its start.
    if (this.reportsEnd === 'engine') this.notYetStartedMs = askedMs;
  }

  onStarted(): void {
    this.startedMs = this.now();
  }

  onStillRunning(askedMs: number): void {
    if (this.endedMs !== undefined) return;
    this.isInBacklog = this.isLateAt(askedMs);
    if (!this.isInBacklog) this.stillRunningMs = askedMs;
  }

  /** The engine keeps a command's stream open for as long as the command runs. */
  onStreamClosed(): void {
    this.onStillRunning(this.now());
  }

  onReportedEnd(): void {
    this.onStillRunning(this.now());
    this.onEnded();
  }

  /** The command has ended, and something else still has its output. */
  onOutputLeftOpen(): void {
    this.backlog.untilMs = this.now() + BACKLOG_MS;
  }

  onEnded(): void {
    this.endedMs ??= this.now();
  }

  runTime(): RunTime {
    const { requestedMs, startedMs, endedMs = this.now() } = this;
    if (startedMs === undefined) return { leastMs: 0, mostMs: 0 };
    const isInBacklog = this.isInBacklog || (this.endedMs === undefined && this.isLateAt(endedMs));
    const noticeMs = NOTICE_SHARE * (startedMs - requestedMs);
    return {
      leastMs: Math.max(0, this.stillRunningMs - noticeMs - startedMs),
      mostMs: endedMs - Math.max(requestedMs, this.notYetStartedMs - noticeMs),
      ...(isInBacklog && { whyInexact: BACKLOG_REASON }),
    };
  }

  private isLateAt(ms: number): boolean {
    return this.reportsEnd === 'engine' && ms < this.backlog.untilMs;
  }
}
