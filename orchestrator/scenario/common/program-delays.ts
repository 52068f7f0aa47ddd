// The time that real programs lose, on a lab that can measure it. The lab reports that time in pieces, which are joined
// here, because only an unbroken delay keeps a routing daemon from sending its hellos.
import { formatDuration } from '../../input/quantity';
import type { Stall, StallCause } from '../../lab/lab';
import { isRealRouter, lookUp, type Topology } from '../../topology/common/topology';
import type { Detection } from '../../topology/detection';

/** A piece continues the previous one if the gap between them is at most this share of its own length. */
const MAX_GAP_SHARE = 1 / 3;

export interface ProgramDelay {
  readonly node: string | undefined;
  readonly cause: StallCause;
  ms: number;
  endMs: number;
}

export function describeProgramDelay({ node, cause, ms }: ProgramDelay): string {
  const time = formatDuration(Math.round(ms));
  switch (cause) {
    case 'lab-process':
      return `the lab process fell ${time} behind`;
    case 'all-programs':
      return `the programs fell ${time} behind for lack of CPU time`;
    case 'stopped':
      return `a signal kept the program of ${node} stopped for ${time}`;
    case 'starting':
    case 'overload':
      return `the program of ${node} fell ${time} behind for lack of CPU time`;
  }
}

export class ProgramDelays {
  private readonly all: ProgramDelay[] = [];
  /** For each node and cause, the delay that the next piece may continue. */
  private readonly latest = new Map<string, ProgramDelay>();
  /** The delays after which a router's neighbors may have given it up, with the silence that is enough for that. */
  private readonly silences = new Map<ProgramDelay, number>();

  constructor(
    private readonly topology: Topology,
    private readonly detection: Detection,
  ) {}

  add({ node, ms, endMs }: Stall, cause: StallCause): void {
    const key = `${cause} ${node ?? ''}`;
    let delay = this.latest.get(key);
    if (delay && endMs - ms - delay.endMs <= MAX_GAP_SHARE * ms) {
      [delay.ms, delay.endMs] = [delay.ms + ms, endMs];
    } else {
      this.all.push((delay = { node, cause, ms, endMs }));
      this.latest.set(key, delay);
    }
    if (node === undefined || !this.mayBeGivenUp(node, cause)) return;
    // The delay may have begun just before a hello was due.
    const { echoMs, noticeMs } = this.detection.of(node);
    const silenceMs = Math.max(echoMs, noticeMs - echoMs);
    if (delay.ms >= silenceMs) this.silences.set(delay, silenceMs);
  }

  /** The parts of the delays that came after `ms`. */
  since(ms: number): ProgramDelay[] {
    return this.all
      .filter(({ endMs }) => endMs > ms)
      .map((delay) => ({ ...delay, ms: Math.min(delay.ms, delay.endMs - ms) }));
  }

  /**
   * Describes a delay that may have made routers drop a neighbor, and forgets all of those. Two kinds only cast doubt on a
   * failure: a daemon that is still starting may have no neighbors yet, and no route depends on a host's program.
   */
  takeSilence(hasFailed: boolean): string | undefined {
    const found = [...this.silences].find(
      ([{ node, cause }]) => hasFailed || (cause !== 'starting' && this.isRouter(node)),
    );
    if (found === undefined) return undefined;
    this.forgetSilences();
    const [delay, silenceMs] = found;
    return `${describeProgramDelay(delay)}, and a node that is silent for ${formatDuration(silenceMs)} may be declared down`;
  }

  /** Call this when the routes have been seen to be right, so that earlier delays have left no trace. */
  forgetSilences(): void {
    this.silences.clear();
    this.latest.clear();
  }

  /** A host's program may use all the CPU time that it can get, but it too is cut off while the lab process stalls. */
  private mayBeGivenUp(node: string, cause: StallCause): boolean {
    // A kernel without a program sends no hellos, and expects none.
    if (lookUp(this.topology.nodes, node).program === undefined) return false;
    return cause === 'lab-process' || this.isRouter(node);
  }

  private isRouter(node: string | undefined): boolean {
    return node !== undefined && isRealRouter(lookUp(this.topology.nodes, node));
  }
}
