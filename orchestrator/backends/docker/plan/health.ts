// The health checks of a compose file. Each run of a check starts processes in a container, for as long as the lab
// runs, so a check for each node would take much of the machine. The monitor's one check covers all nodes instead.
// catenet's own checks use only sh and redis-cli, which the image of every version has.
import { KERNEL_READY_COMMAND } from '../../../../node/platform/kernel-container';
import { labKey } from '../../../../node/platform/redis/keys';
import { readyCommand } from './compose-programs';
import { MANAGEMENT } from './names';
import type { ContainerPlan } from './plan';

const INTERVAL = '2s';
/** A check may fail for a minute before its service is unhealthy, which is time enough to restart Redis. */
const RETRIES = 30;
/** A program's check has had its `within` before these tries count. */
const PROGRAM_RETRIES = 3;
/** Failures do not count while the lab starts. It gets this long for each container. */
const START_SECONDS_PER_CONTAINER = 3;

/**
 * The arguments are Redis's address, the monitor's heartbeat key, and the nodes' keys. Once all keys have existed, only
 * the heartbeat is checked, so that no fault and no reset makes the lab unhealthy. /dev/shm is empty after each start.
 */
const MONITOR_SCRIPT = [
  'redis=$1; shift',
  'if [ -e /dev/shm/ready ]; then set -- "$1"; fi',
  'found=$(redis-cli -h "$redis" exists "$@")',
  'echo "Redis has ${found:-0} of $# keys"',
  '[ "$found" = $# ] && : >/dev/shm/ready',
].join('\n');

export interface HealthCheck {
  readonly command: readonly string[];
  readonly interval: string;
  readonly timeout?: string;
  readonly retries: number;
  readonly startPeriod?: string;
}

export function healthCheck(
  { role, usesTun, program }: ContainerPlan,
  lab: string,
  containers: readonly ContainerPlan[],
): HealthCheck | undefined {
  const timing = { interval: INTERVAL, retries: RETRIES };
  if (usesTun) return { command: KERNEL_READY_COMMAND, ...timing };
  if (program?.ready) {
    const { withinMs, timeoutMs = withinMs } = program.ready;
    return {
      command: readyCommand(program.ready),
      interval: INTERVAL,
      timeout: `${Math.ceil(timeoutMs)}ms`,
      retries: PROGRAM_RETRIES,
      startPeriod: `${Math.ceil(withinMs)}ms`,
    };
  }
  if (role === 'redis') return { command: ['redis-cli', 'ping'], ...timing };
  if (role !== 'monitor') return undefined;
  const redis = containers
    .filter((each) => each.role === 'redis')
    .flatMap(({ networks }) => networks.flatMap(([key, address]) => (key === MANAGEMENT ? address : [])));
  const counters = containers.flatMap(({ node, start }) =>
    node && start ? labKey(lab, 'counters', node) : [],
  );
  return {
    command: ['sh', '-c', MONITOR_SCRIPT, 'sh', ...redis, labKey(lab, 'monitor'), ...counters],
    ...timing,
    startPeriod: `${containers.length * START_SECONDS_PER_CONTAINER}s`,
  };
}
