// Samples a lab while a scenario runs, and passes the samples to a `Recorder`. It only reads, so it does not change
// the run.
import type { Samples } from '../../node/management/sample';
import { messageOf } from '../../node/platform/system';
import { hasVirtualClock } from '../lab/lab';
import { realMs } from '../lab/speed';
import type { Session } from '../scenario/common/session';
import type { StepResult } from '../scenario/common/verdict';
import { samplingMs } from '../topology/timing';
import type { History } from './model';
import { Recorder } from './recorder';

/**
 * Sampling slows down while nothing changes: the time to the next sample is this fraction of the time since the
 * last change.
 */
const BACKOFF_FRACTION = 1 / 16;
/**
 * With more active faults than this, their changes are recorded only at the next sample, because each recording
 * reads all faults.
 */
const MANY_FAULTS = 100;

export class Sampler {
  private readonly recorder: Recorder;
  private readonly nodes: readonly string[];
  private readonly minIntervalMs: number;
  private lastChangeMs = 0;
  private lastSampleMs = -1;
  /**
   * Identifies the sample that was scheduled last. An action on the virtual clock cannot be canceled, so older ones
   * do nothing.
   */
  private lastScheduledId = 0;
  private timer: NodeJS.Timeout | undefined;
  /** With a real clock, samples are read asynchronously. This chain keeps them in order. */
  private reading: Promise<void> = Promise.resolve();
  private hasEnded = false;

  constructor(private readonly session: Session) {
    const { topology, lab } = session;
    this.recorder = new Recorder(topology);
    this.nodes = [...topology.nodes.keys()];
    // A lab with a real clock stores new samples once per sampling interval, so reading them more often gains nothing.
    this.minIntervalMs = Math.max(
      this.recorder.minIntervalMs,
      hasVirtualClock(lab) ? 0 : samplingMs(topology),
    );
    this.sample();
  }

  /** Call this just before the faults may change. The change is recorded right after it has been made. */
  expectChange(): void {
    queueMicrotask(() => {
      const { lab, faultController } = this.session;
      const hasManyFaults = faultController.count > MANY_FAULTS;
      if (
        this.hasEnded ||
        !(hasManyFaults || this.recorder.recordFaults(lab.now(), faultController.snapshot))
      )
        return;
      this.lastChangeMs = lab.now();
      const waitMs = Math.max(this.minIntervalMs, hasManyFaults ? this.recorder.resolution.frameMs : 0);
      this.scheduleSample(Math.max(lab.now(), this.lastSampleMs + waitMs));
    });
  }

  onStep({ text, seen, passed }: StepResult): void {
    const { lab, allFlows } = this.session;
    const flow = allFlows.at(-1);
    if (flow) this.recorder.metrics.follow(flow, lab.now());
    if (seen === undefined) return;
    this.recorder.log(lab.now(), 'step', `${passed ? 'ok' : 'FAIL'} ${text}: ${seen}`);
    // Take a sample now, so that the replay shows the state that the step saw.
    if (lab.now() > this.lastSampleMs) this.sample();
  }

  async end(): Promise<History> {
    this.sample();
    this.hasEnded = true;
    clearTimeout(this.timer);
    await this.reading;
    return this.recorder.history();
  }

  private sample(): void {
    const { lab } = this.session;
    if (this.hasEnded) return;
    this.lastSampleMs = lab.now();
    if (hasVirtualClock(lab)) {
      try {
        this.record(lab.sampleNow(this.nodes));
      } catch (error) {
        this.endWithError(error);
      }
    } else {
      this.reading = this.reading
        .then(async () => this.record((await lab.storedSamples?.(this.nodes)) ?? new Map()))
        .catch((error: unknown) => this.endWithError(error));
    }
  }

  private record(samples: Samples): void {
    const { recorder, session } = this;
    const { lab } = session;
    const nowMs = lab.now();
    const hasNewFaults = recorder.recordFaults(nowMs, session.faultController.snapshot);
    if (recorder.recordSamples(nowMs, samples, (clockMs) => lab.timeOf(clockMs)) || hasNewFaults)
      this.lastChangeMs = nowMs;
    const { frameMs, pointMs } = recorder.resolution;
    const waitMs = Math.max(this.minIntervalMs, frameMs, (nowMs - this.lastChangeMs) * BACKOFF_FRACTION);
    // Also take a sample at the end of the current time bucket, so that the charts get a point for it.
    this.scheduleSample(Math.min(nowMs + waitMs, (Math.floor(nowMs / pointMs + 1e-9) + 1) * pointMs));
  }

  private scheduleSample(atMs: number): void {
    const { lab } = this.session;
    const id = ++this.lastScheduledId;
    const sampleIfLatest = (): void => {
      if (id === this.lastScheduledId) this.sample();
    };
    clearTimeout(this.timer);
    if (hasVirtualClock(lab)) lab.at(atMs, sampleIfLatest);
    else if (!this.hasEnded) this.timer = setTimeout(sampleIfLatest, realMs(lab, atMs - lab.now())).unref();
  }

  /** An error ends only the recording. If the lab is really broken, the scenario's own steps will report that. */
  private endWithError(error: unknown): void {
    this.hasEnded = true;
    this.recorder.note(`The recording ended early: ${messageOf(error)}`);
  }
}
