// A lab's `speed` does not reach the kernel's own timers: TCP's retransmissions, socket timeouts and alarms. Where they may
// have decided a step, the run has no verdict.
import { EnvironmentError } from '../../base/errors';
import { formatDuration } from '../../input/quantity';
import type { RunTime } from '../../lab/execution';
import type { FaultController } from '../../lab/fault-controller';
import type { Lab } from '../../lab/lab';
import { realRouters, type RealRouter, type Topology } from '../../topology/common/topology';
import type { StepVerdict } from './verdict';

type Speed = Pick<Lab, 'speed'>;

/** To find out, the step would have to take so much longer that the later steps would meet another network. */
export const HANGS_DOUBT = 'a command with "hangs" may only be waiting for one of them';

/** The step has neither passed nor failed. */
export class UnscaledTimers extends EnvironmentError {
  override readonly name = 'UnscaledTimersError';

  constructor({ speed }: Speed, doubt: string) {
    super(
      `the scenario cannot be judged at --speed ${speed}, because the kernel's timers stay in real time: ${doubt}.\n` +
        'Run it without --speed.',
    );
  }
}

/** What a command would have taken at speed 1. Any share of its time may have been spent on the kernel's timers. */
export const atRealSpeed = ({ speed = 1 }: Speed, { leastMs, mostMs }: RunTime): RunTime => ({
  leastMs: leastMs / Math.max(1, speed),
  mostMs: mostMs / Math.min(1, speed),
});

export const describeBothTimes = ({ speed = 1 }: Speed, ms: number): string =>
  `the command took ${formatDuration(Math.round(ms))}, which is ${formatDuration(Math.round(ms / speed))} of real time`;

/**
 * Call this when a command that was given `givenMs` has failed for lack of time. `passesWith` judges it again with so much
 * more time that it has had `givenMs` of real time. Throws UnscaledTimers if it then passes.
 */
export async function throwIfInTimeAtRealSpeed(
  lab: Speed,
  givenMs: number,
  passesWith: (slackMs: number) => Promise<boolean>,
): Promise<void> {
  const slackMs = givenMs * ((lab.speed ?? 1) - 1);
  if (slackMs > 0 && (await passesWith(slackMs)))
    throw new UnscaledTimers(lab, 'the command passed too late, but might have been in time at speed 1');
}

interface TcpSession {
  readonly topology: Topology;
  readonly lab: Speed;
  readonly faultController: Pick<FaultController, 'changedMs' | 'hasHealedOrImpaired'>;
  readonly backgroundJobs: readonly unknown[];
}

/**
 * Throws UnscaledTimers if the step has failed, and TCP may have had to repeat a segment that the step depends on. Routes
 * depend only on BGP's connections. The result of a command may depend on those of any program.
 */
export function throwIfTcpMayHaveBeenLate(
  session: TcpSession,
  { passed, expected, seen }: StepVerdict,
  subject: 'routes' | 'command',
): void {
  const { lab, topology, faultController } = session;
  if (passed || (lab.speed ?? 1) <= 1) return;
  const speakers = realRouters(topology).filter(maySpeakBgp);
  const hasServers =
    subject === 'command' &&
    faultController.changedMs > -Infinity &&
    (session.backgroundJobs.length > 0 ||
      [...topology.nodes.values()].some(({ kind, program }) => kind === 'host' && program));
  // Between two neighbors, a repeated segment is lost like the first for as long as the fault lasts.
  const mayGetThrough = faultController.hasHealedOrImpaired || mayHaveMultihopSessions(speakers);
  if (!hasServers && !(speakers.length > 0 && mayGetThrough)) return;
  const users = hasServers ? 'the programs' : 'BGP';
  throw new UnscaledTimers(
    lab,
    `TCP may have held up ${users}, and a step failed (expected: ${expected}; seen: ${seen})`,
  );
}

const maySpeakBgp = ({ protocol, router: { config } }: RealRouter): boolean =>
  config ? /\b(bgp|include)\b/i.test(config.text) : protocol === 'bgp';

/** Those lose segments whenever the routes under them change, also at the start. Within a system, a written configuration has them. */
const mayHaveMultihopSessions = (speakers: readonly RealRouter[]): boolean =>
  speakers.some(({ router: { config }, system }, index) =>
    config
      ? /\b(multihop|ospf|rip|isis|babel|include)\b/i.test(config.text)
      : speakers.findIndex((other) => other.system === system) < index,
  );
