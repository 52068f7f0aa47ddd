// Records a scenario as it runs. It only reads, so the run is the same with it and without.
import type { Samples } from '../../node/management/sample';
import { messageOf } from '../../node/platform/system';
import { SimLab } from '../backends/sim/lab';
import type { StepResult } from '../scenario/runner';
import type { Session } from '../scenario/session';
import { samplingMs } from '../topology/timing';
import type { History } from './model';
import { Recorder } from './recorder';

/** The time to the next look is this share of the time since the last change. */
const BACK_OFF = 1 / 16;
/** With more faults in force, their changes wait for the next look: taking each would cost a pass over them all. */
const MANY_FAULTS = 100;

export class Sampler {
  private readonly recorder: Recorder;
  private readonly nodes: readonly string[];
  private readonly finestMs: number;
  private changedMs = 0;
  private lookedMs = -1;
  /** Counts the looks that were planned. Only the latest is taken. */
  private planned = 0;
  private timer: NodeJS.Timeout | undefined;
  private reading: Promise<void> = Promise.resolve();
  private hasEnded = false;

  constructor(private readonly session: Session) {
    const { topology, lab } = session;
    this.recorder = new Recorder(topology);
    this.nodes = [...topology.nodes.keys()];
    // Containers are read as the monitor has sampled them.
    this.finestMs = Math.max(this.recorder.finestMs, lab instanceof SimLab ? 0 : samplingMs(topology));
    this.look();
  }

  /** Call just before the faults may change. */
  expectChange(): void {
    queueMicrotask(() => {
      const { lab, faultController } = this.session;
      const areMany = faultController.count > MANY_FAULTS;
      if (this.hasEnded || !(areMany || this.recorder.takeFaults(lab.now(), faultController.snapshot)))
        return;
      this.changedMs = lab.now();
      const restMs = Math.max(this.finestMs, areMany ? this.recorder.spans.frameMs : 0);
      this.plan(Math.max(lab.now(), this.lookedMs + restMs));
    });
  }

  onStep({ text, seen, passed }: StepResult): void {
    const { lab, allFlows } = this.session;
    const flow = allFlows.at(-1);
    if (flow) this.recorder.gauges.follow(flow, lab.now());
    if (seen === undefined) return;
    this.recorder.log(lab.now(), 'step', `${passed ? 'ok' : 'FAIL'} ${text}: ${seen}`);
    // So that the replay shows what the step saw.
    if (lab.now() > this.lookedMs) this.look();
  }

  async end(): Promise<History> {
    this.look();
    this.hasEnded = true;
    clearTimeout(this.timer);
    await this.reading;
    return this.recorder.history();
  }

  private look(): void {
    const { lab } = this.session;
    if (this.hasEnded) return;
    this.lookedMs = lab.now();
    if (lab instanceof SimLab) {
      try {
        this.take(lab.sampleNow(this.nodes));
      } catch (error) {
        this.giveUp(error);
      }
    } else {
      this.reading = this.reading
        .then(async () => this.take((await lab.storedSamples?.(this.nodes)) ?? new Map()))
        .catch((error: unknown) => this.giveUp(error));
    }
  }

  private take(samples: Samples): void {
    const { recorder, session } = this;
    const { lab } = session;
    const nowMs = lab.now();
    const hasNewFaults = recorder.takeFaults(nowMs, session.faultController.snapshot);
    if (recorder.takeSamples(nowMs, samples, (clockMs) => lab.timeOf(clockMs)) || hasNewFaults)
      this.changedMs = nowMs;
    const { frameMs, pointMs } = recorder.spans;
    const restMs = Math.max(this.finestMs, frameMs, (nowMs - this.changedMs) * BACK_OFF);
    // Each point of the charts is taken at the end of its span.
    this.plan(Math.min(nowMs + restMs, (Math.floor(nowMs / pointMs + 1e-9) + 1) * pointMs));
  }

  private plan(atMs: number): void {
    const { lab } = this.session;
    const planned = ++this.planned;
    const look = (): void => void (planned === this.planned && this.look());
    clearTimeout(this.timer);
    if (lab instanceof SimLab) lab.at(atMs, look);
    else if (!this.hasEnded) this.timer = setTimeout(look, atMs - lab.now()).unref();
  }

  /** Whether the trouble matters is for the run to find. */
  private giveUp(error: unknown): void {
    this.hasEnded = true;
    this.recorder.note(`The recording ended early: ${messageOf(error)}`);
  }
}
