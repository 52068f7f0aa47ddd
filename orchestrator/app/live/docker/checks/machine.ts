// The findings about the kernel and the limits of the engine's machine.
import { spawnSync } from 'node:child_process';
import { FIRST_IMAGE_LEVEL } from '../../../../../node/base/image-level';
import {
  CONFIG_VARIABLE,
  type MachineFacts,
  type ProbeContainer,
} from '../../../../../node/platform/container-config';
import { BUFFER_BYTES } from '../../../../../node/platform/system';
import { NETEM_ADVICE, TUN_ADVICE } from '../../../../backends/docker/image/probe';
import {
  BRIDGE_PORTS,
  BYTES_A_CONTAINER,
  formatBytes,
  MAX_NODES,
  MEMORY_REMEDY,
  neighborsRemedy,
  shortages,
} from '../../../../backends/docker/plan/capacity';
import { packageFile } from '../../../../base/package';
import type { Topology } from '../../../../topology/common/topology';
import { okOrRemedy, type Finding } from './finding';

const LOCAL_PROBE_TIMEOUT_MS = 20_000;
/** How many ARP entries each gateway of a ring needs. */
const ARP_ENTRIES_PER_RING_GATEWAY = 5;

const BUFFER_ADVICE = `for fast flows, run "sudo sysctl -w net.core.rmem_max=${BUFFER_BYTES}" on the Docker engine's machine`;

/** Runs the same probe without Docker, on this machine's own kernel, in a temporary network namespace. */
export function probeLocally(): MachineFacts | undefined {
  const config: ProbeContainer = { format: FIRST_IMAGE_LEVEL, role: 'probe' };
  const { stdout, status } = spawnSync(
    'unshare',
    ['--map-root-user', '--net', process.execPath, packageFile('dist/node.js')],
    {
      env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, [CONFIG_VARIABLE]: JSON.stringify(config) },
      encoding: 'utf8',
      timeout: LOCAL_PROBE_TIMEOUT_MS,
    },
  );
  return status === 0 ? (JSON.parse(stdout) as MachineFacts) : undefined;
}

/** `whyUnknown` takes the place of each fact that is missing. */
export function machineFindings(
  facts: MachineFacts | undefined,
  whyUnknown: Pick<Finding, 'detail' | 'remedy'>,
): Finding[] {
  const unknown = (check: string, remedy: string): Finding => ({
    check,
    state: 'unknown',
    ...whyUnknown,
    remedy: whyUnknown.remedy ?? remedy,
  });
  const { noNetem, noTun, neighbors, socketBytes, memory } = facts ?? {};
  return [
    facts
      ? {
          check: 'netem',
          detail: noNetem ? `faults go through the link injector (${noNetem})` : 'faults go through tc',
          ...okOrRemedy(!noNetem, NETEM_ADVICE),
        }
      : unknown('netem', NETEM_ADVICE),
    facts
      ? {
          check: 'TUN',
          detail: noTun ?? 'a container can be given a TUN device',
          ...okOrRemedy(!noTun, TUN_ADVICE),
        }
      : unknown('TUN', TUN_ADVICE),
    neighbors
      ? {
          check: 'neighbor table',
          state: 'limit',
          detail: `${neighbors.limit} ARP entries, ${neighbors.used} in use: room for a ring of ${Math.floor(Math.max(0, neighbors.limit - neighbors.used - 4) / ARP_ENTRIES_PER_RING_GATEWAY)}`,
          remedy: `for more, ${neighborsRemedy(neighbors.limit)}`,
        }
      : unknown('neighbor table', neighborsRemedy(8192)),
    {
      check: 'bridge ports',
      state: 'limit',
      detail: `${BRIDGE_PORTS} on each bridge: a lab can have ${MAX_NODES} nodes`,
      remedy: 'no setting raises it; for more, use --backend sim',
    },
    socketBytes === undefined
      ? unknown('socket buffers', BUFFER_ADVICE)
      : {
          check: 'socket buffers',
          detail: `${socketBytes / 1024} KiB each; when a buffer overflows, the node drops datagrams and counts them as droppedInput`,
          ...(socketBytes >= BUFFER_BYTES ? { state: 'ok' } : { state: 'limit', remedy: BUFFER_ADVICE }),
        },
    memory
      ? {
          check: 'memory',
          state: 'limit',
          detail: `${formatBytes(memory.availableBytes)} of ${formatBytes(memory.totalBytes)} free: room for about ${Math.floor(memory.availableBytes / BYTES_A_CONTAINER)} containers`,
          remedy: `for more, ${MEMORY_REMEDY}`,
        }
      : unknown('memory', MEMORY_REMEDY),
  ];
}

/** `problem` says why the lab cannot be planned, if it cannot. */
export function checkFit(topology: Topology, facts: MachineFacts | undefined, problem?: string): Finding {
  const check = `lab ${topology.name}`;
  if (topology.nodes.size > MAX_NODES)
    return { check, state: 'no', detail: `it has more than ${MAX_NODES} nodes` };
  if (problem !== undefined) return { check, state: 'no', detail: problem };
  if (facts === undefined) return { check, state: 'unknown', detail: "this machine's limits are not known" };
  const found = shortages(topology, facts);
  if (found.length === 0) return { check, state: 'ok', detail: 'it fits these limits' };
  return {
    check,
    state: found.some(({ fatal }) => fatal) ? 'no' : 'limit',
    detail: found.map(({ text }) => text).join('; '),
  };
}
