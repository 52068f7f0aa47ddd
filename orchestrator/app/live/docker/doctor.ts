// Checks which features work on this machine, and says how to enable the others. It changes nothing.
import { spawnSync } from 'node:child_process';
import {
  CONFIG_FORMAT,
  CONFIG_VARIABLE,
  type MachineFacts,
  type ProbeContainer,
} from '../../../../node/platform/container-config';
import { BUFFER_BYTES } from '../../../../node/platform/system';
import { LOCAL_ONLY } from '../../../backends/docker/engine/endpoint';
import { DockerEngine } from '../../../backends/docker/engine/engine';
import { imageState } from '../../../backends/docker/image/image';
import { NETEM_ADVICE, probeMachine, TUN_ADVICE } from '../../../backends/docker/image/probe';
import {
  BRIDGE_PORTS,
  BYTES_A_CONTAINER,
  formatBytes,
  MAX_NODES,
  MEMORY_REMEDY,
  neighborsRemedy,
  shortages,
} from '../../../backends/docker/plan/capacity';
import { IMAGE } from '../../../backends/docker/plan/names';
import { findLeftovers } from '../../../backends/docker/resources/inventory';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import type { Topology } from '../../../topology/common/topology';
import type { EngineOptions } from '../common/options';

export interface Finding {
  readonly check: string;
  readonly state: 'ok' | 'no' | 'limit' | 'unknown';
  readonly detail: string;
  readonly remedy?: string;
}

export interface Diagnosis {
  readonly findings: readonly Finding[];
  /** Whether a topology was given and is known to be too large for this machine. */
  readonly isTooLarge: boolean;
}

const LOCAL_PROBE_TIMEOUT_MS = 20_000;
/** How many ARP entries each gateway of a ring needs. */
const ARP_ENTRIES_PER_RING_GATEWAY = 5;

const BUFFER_ADVICE = `for fast flows, run "sudo sysctl -w net.core.rmem_max=${BUFFER_BYTES}" on the Docker engine's machine`;
const ENGINE_ADVICE =
  'install and start Docker, join its "docker" group, or set DOCKER_HOST to its socket; until then, --backend sim works';

export async function diagnoseMachine(
  topology: Topology | undefined,
  options: EngineOptions,
): Promise<Diagnosis> {
  const findings: Finding[] = [];
  let facts: MachineFacts | undefined;
  try {
    facts = await examineEngine(findings, options);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    const detail = error.message;
    if (findings.length === 0) {
      findings.push(
        { check: 'engine', state: 'no', detail, remedy: ENGINE_ADVICE },
        { check: 'image', state: 'unknown', detail: IMAGE, remedy: 'once Docker works, run "catenet image"' },
      );
    } else {
      const remedy = `see the Docker engine's own log, and try "catenet image"`;
      findings.push({ check: 'containers', state: 'no', detail, remedy });
    }
  }
  options.signal?.throwIfAborted();
  facts ??= probeLocally();
  findings.push(...machineFindings(facts));
  const fit = topology && checkFit(topology, facts);
  if (fit) findings.push(fit);
  return { findings, isTooLarge: fit?.state === 'no' };
}

/**
 * Appends each finding as soon as it is known, so that a later error does not lose it. Returns the machine's facts, or
 * undefined if there is no current image to run the probe in.
 */
async function examineEngine(findings: Finding[], options: EngineOptions): Promise<MachineFacts | undefined> {
  const engine = await DockerEngine.connect(options.signal, options.engines);
  const { Version, KernelVersion } = await engine.call('give its version', (docker) => docker.version());
  findings.push({
    check: 'engine',
    detail: `Docker ${Version}, on Linux ${KernelVersion}`,
    ...okOrRemedy(!engine.remote, LOCAL_ONLY),
  });
  const image = await imageState(engine);
  findings.push({
    check: 'image',
    detail: `${IMAGE} is ${image}`,
    ...okOrRemedy(image === 'current', 'run "catenet image"; "run" and "up" also build it when needed'),
  });
  const abandoned = [...(await findLeftovers(engine)).values()];
  findings.push({
    check: 'leftovers',
    detail: `labs left by crashed runs: ${abandoned.join(', ') || 'none'}`,
    ...okOrRemedy(abandoned.length === 0, 'run "catenet clean"'),
  });
  return image === 'current' ? probeMachine(engine, { tun: true }) : undefined;
}

const okOrRemedy = (ok: boolean, remedy: string): Pick<Finding, 'state' | 'remedy'> =>
  ok ? { state: 'ok' } : { state: 'no', remedy };

/** Runs the same probe without Docker, on this machine's own kernel, in a temporary network namespace. */
function probeLocally(): MachineFacts | undefined {
  const config: ProbeContainer = { format: CONFIG_FORMAT, role: 'probe' };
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

function machineFindings(facts: MachineFacts | undefined): Finding[] {
  const unknown = (check: string, remedy: string): Finding => ({
    check,
    state: 'unknown',
    detail: 'this check needs a Docker engine and the image',
    remedy,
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

function checkFit(topology: Topology, facts: MachineFacts | undefined): Finding {
  const check = `lab ${topology.name}`;
  if (topology.nodes.size > MAX_NODES)
    return { check, state: 'no', detail: `it has more than ${MAX_NODES} nodes` };
  if (facts === undefined) return { check, state: 'unknown', detail: "this machine's limits are not known" };
  const found = shortages(topology, facts);
  if (found.length === 0) return { check, state: 'ok', detail: 'it fits these limits' };
  return {
    check,
    state: found.some(({ fatal }) => fatal) ? 'no' : 'limit',
    detail: found.map(({ text }) => text).join('; '),
  };
}
