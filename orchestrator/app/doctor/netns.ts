// The findings about the netns backend. They have the same words as the errors of a run.
import type { Obstacle } from '../../backends/netns/machine/obstacle';
import {
  findBasicObstacle,
  findKernelObstacle,
  findLabObstacle,
  obstacleOfMissing,
} from '../../backends/netns/machine/obstacles';
import { checkOpenFileLimit, checkPrograms, findMissing } from '../../backends/netns/programs/checks';
import { EnvironmentError, InputError } from '../../base/errors';
import { locationOfObject } from '../../input/object';
import type { Topology } from '../../topology/common/topology';
import { readTopology } from '../../topology/load';
import type { Finding } from '../live/docker/checks/finding';

const FASTER_THAN_REAL_TIME = 2;

const finding = (check: string, ok: string, obstacle: Obstacle | undefined): Finding =>
  obstacle
    ? { check, state: 'no', detail: obstacle.problem, remedy: obstacle.remedy }
    : { check, state: 'ok', detail: ok };

/** What is missing for one router of this kind, apart from what every router needs. */
function findDaemonObstacle(router: 'bird' | 'frr'): Obstacle | undefined {
  const topology = readTopology(
    locationOfObject(router, { nets: ['n'], gateways: { r: { router, nets: ['n'] } } }),
  );
  return obstacleOfMissing(findMissing(topology, 1).filter(({ what }) => what !== 'ip'));
}

export function netnsFindings(): Finding[] {
  const basic = finding('netns', 'this user can create namespaces', findBasicObstacle());
  if (process.platform !== 'linux') return [basic];
  const forSpeed = findMissing(undefined, FASTER_THAN_REAL_TIME).filter(({ what }) => what !== 'ip');
  return [
    basic,
    finding(
      'netns programs',
      'real routers and Linux hosts can have their devices',
      findKernelObstacle() ?? obstacleOfMissing(findMissing(undefined, 1)),
    ),
    finding('netns bird', 'BIRD is installed', findDaemonObstacle('bird')),
    finding('netns frr', 'FRR is installed', findDaemonObstacle('frr')),
    finding('netns --speed', 'libfaketime is installed', obstacleOfMissing(forSpeed)),
  ];
}

export function netnsLabFinding(topology: Topology): Finding {
  const check = `netns lab ${topology.name}`;
  const obstacle = findBasicObstacle() ?? findLabObstacle([topology], 1);
  try {
    if (obstacle === undefined)
      for (const checkLab of [checkPrograms, checkOpenFileLimit]) checkLab(topology);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof EnvironmentError)) throw error;
    return { check, state: 'no', detail: error.message };
  }
  return finding(check, 'this machine has what it needs', obstacle);
}
