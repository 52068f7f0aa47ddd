// What a netns lab needs of this machine. A run and `doctor` use the same checks.
import { closeSync, openSync } from 'node:fs';
import { release } from 'node:os';
import { messageOf } from '../../../../node/platform/system';
import { loadLibc } from '../../../../node/platform/libc';
import { describeFileError } from '../../../base/errors';
import { nodesWithKernel, type Topology } from '../../../topology/common/topology';
import { hasPpollLibrary } from '../common/ppoll-library';
import { findMissing, type Missing } from '../programs/checks';
import { findNamespaceObstacle } from './namespaces';
import { installRemedy, type Obstacle } from './obstacle';

const TUN_DEVICE = '/dev/net/tun';
/** The first version with `mount_setattr`, which makes the machine's files read-only for a program. */
const OLDEST_LINUX = [5, 12] as const;

/** What every lab needs. */
export function findBasicObstacle(): Obstacle | undefined {
  if (process.platform === 'linux') return findNamespaceObstacle();
  return {
    problem: `the netns backend needs Linux, and this is ${process.platform}`,
    remedy: 'run catenet in a Linux virtual machine, or in WSL 2',
  };
}

/** What a real router or a Linux host needs, apart from its programs. */
export function findKernelObstacle(): Obstacle | undefined {
  const [major = 0, minor = 0] = release()
    .split('.')
    .map((part) => parseInt(part));
  if ((major - OLDEST_LINUX[0] || minor - OLDEST_LINUX[1]) < 0)
    return {
      problem: `real routers and programs need Linux ${OLDEST_LINUX.join('.')}, and this is ${release()}`,
      remedy: 'use a newer kernel',
    };
  try {
    closeSync(openSync(TUN_DEVICE, 'r+'));
  } catch (error) {
    return {
      problem: `${TUN_DEVICE} cannot be opened: ${describeFileError(error)}`,
      remedy: `run "sudo modprobe tun" and "sudo chmod 666 ${TUN_DEVICE}"; a container needs "--device ${TUN_DEVICE}"`,
    };
  }
  try {
    loadLibc();
  } catch (error) {
    return {
      problem: `the package koffi cannot load glibc: ${messageOf(error).split('\n')[0]}`,
      remedy: "use a Linux with glibc, and install catenet there with npm's optional dependencies",
    };
  }
  return undefined;
}

export function obstacleOfMissing(missing: readonly Missing[]): Obstacle | undefined {
  const names = [...new Set(missing.map(({ what }) => what))];
  if (names.length === 0) return undefined;
  return {
    problem: `${names.join(', ')} ${names.length > 1 ? 'are' : 'is'} not installed`,
    remedy: installRemedy(missing.map(({ debianPackage }) => debianPackage)),
  };
}

/** What these topologies need beyond `findBasicObstacle`. */
export function findLabObstacle(topologies: readonly Topology[], speed: number): Obstacle | undefined {
  if (topologies.flatMap(nodesWithKernel).length === 0) return undefined;
  if (speed !== 1 && !hasPpollLibrary())
    return {
      problem: `the clocks of real programs can be changed only on x64 and arm64, and not on ${process.arch}`,
      remedy: 'leave out --speed',
    };
  return findKernelObstacle() ?? obstacleOfMissing(topologies.flatMap((each) => findMissing(each, speed)));
}
