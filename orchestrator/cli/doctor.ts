// What works here, and how to get the rest. It changes nothing.
import { spawnSync } from 'node:child_process';
import {
  CONFIG_FORMAT,
  CONFIG_VARIABLE,
  type MachineFacts,
  type ProbeContainer,
} from '../../node/platform/container-config';
import { BUFFER_BYTES } from '../../node/platform/system';
import {
  BRIDGE_PORTS,
  BYTES_A_CONTAINER,
  formatBytes,
  MAX_NODES,
  MEMORY_REMEDY,
  neighborsRemedy,
  shortages,
} from '../backends/docker/capacity';
import { LOCAL_ONLY } from '../backends/docker/endpoint';
import { DockerEngine } from '../backends/docker/engine';
import { imageState } from '../backends/docker/image';
import { findLeftovers } from '../backends/docker/inventory';
import { NETEM_ADVICE, probeMachine, TUN_ADVICE } from '../backends/docker/machine';
import { IMAGE } from '../backends/docker/names';
import { EnvironmentError, EXIT } from '../base/errors';
import { packageFile } from '../base/package';
import { toJson } from '../report/json';
import { table } from '../report/table';
import { loadTopology } from '../topology/load';
import type { Topology } from '../topology/topology';
import { print } from './io';
import { abortOnSignals } from './signals';

interface Finding {
  readonly check: string;
  readonly state: 'ok' | 'no' | 'limit' | 'unknown';
  readonly detail: string;
  readonly remedy?: string;
}

const LOCAL_PROBE_DEADLINE_MS = 20_000;
/** For each gateway. */
const ENTRIES_IN_A_RING = 5;

const BUFFER_ADVICE = `for fast flows, run "sudo sysctl -w net.core.rmem_max=${BUFFER_BYTES}" where the engine runs`;
const ENGINE_ADVICE =
  'install and start Docker, join its "docker" group, or set DOCKER_HOST to its socket; until then, --backend sim works';

export async function doctor(
  file: string | undefined,
  { json }: { readonly json?: boolean },
): Promise<number> {
  const topology = file === undefined ? undefined : loadTopology(file);
  const signal = abortOnSignals();
  const findings: Finding[] = [];
  let facts: MachineFacts | undefined;
  try {
    facts = await examineEngine(findings, signal);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    const check = findings.length === 0 ? 'engine' : 'containers';
    findings.push({
      check,
      state: 'no',
      detail: error.message,
      remedy: check === 'engine' ? ENGINE_ADVICE : 'see the engine\'s own log, and try "catenet image"',
    });
    if (check === 'engine')
      findings.push({
        check: 'image',
        state: 'unknown',
        detail: IMAGE,
        remedy: 'with an engine, run "catenet image"',
      });
  }
  signal.throwIfAborted();
  facts ??= probeLocally();
  findings.push(...machineFindings(facts));
  const fit = topology && judgeFit(topology, facts);
  if (fit) findings.push(fit);

  const rows = findings.flatMap(({ check, state, detail, remedy }) => [
    [check, state, detail],
    ...(remedy ? [['', '', `remedy: ${remedy}`]] : []),
  ]);
  print(json ? toJson(findings) : table(['CHECK', 'STATE', 'DETAIL'], rows));
  return fit?.state === 'no' ? EXIT.environment : EXIT.passed;
}

/** Adds to the findings as it goes. Undefined without an image to look from. */
async function examineEngine(findings: Finding[], signal: AbortSignal): Promise<MachineFacts | undefined> {
  const engine = await DockerEngine.connect(signal);
  const { Version, KernelVersion } = await engine.call('give its version', (docker) => docker.version());
  findings.push({
    check: 'engine',
    detail: `Docker ${Version}, on Linux ${KernelVersion}`,
    ...unless(!engine.remote, LOCAL_ONLY),
  });
  const image = await imageState(engine);
  findings.push({
    check: 'image',
    detail: `${IMAGE} is ${image}`,
    ...unless(image === 'current', 'run "catenet image"; "run" and "up" do so by themselves'),
  });
  const left = [...(await findLeftovers(engine)).values()];
  findings.push({
    check: 'leftovers',
    detail: `dead runs have left ${left.join(', ') || 'nothing'}`,
    ...unless(left.length === 0, 'run "catenet clean"'),
  });
  return image === 'current' ? probeMachine(engine, { tun: true }) : undefined;
}

const unless = (ok: boolean, remedy: string): Pick<Finding, 'state' | 'remedy'> =>
  ok ? { state: 'ok' } : { state: 'no', remedy };

/** The same probe on this machine's own kernel, in a network namespace that ends with it. */
function probeLocally(): MachineFacts | undefined {
  const config: ProbeContainer = { format: CONFIG_FORMAT, role: 'probe' };
  const { stdout, status } = spawnSync(
    'unshare',
    ['--map-root-user', '--net', process.execPath, packageFile('dist/node.js')],
    {
      env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, [CONFIG_VARIABLE]: JSON.stringify(config) },
      encoding: 'utf8',
      timeout: LOCAL_PROBE_DEADLINE_MS,
    },
  );
  return status === 0 ? (JSON.parse(stdout) as MachineFacts) : undefined;
}

function machineFindings(facts: MachineFacts | undefined): Finding[] {
  const unknown = (check: string, remedy: string): Finding => ({
    check,
    state: 'unknown',
    detail: 'it takes an engine and the image to look',
    remedy,
  });
  const { noNetem, noTun, neighbors, socketBytes, memory } = facts ?? {};
  return [
    facts
      ? {
          check: 'netem',
          detail: noNetem ? `faults go through the link injector (${noNetem})` : 'faults go through tc',
          ...unless(!noNetem, NETEM_ADVICE),
        }
      : unknown('netem', NETEM_ADVICE),
    facts
      ? {
          check: 'TUN',
          detail: noTun ?? 'a container can be given a TUN device',
          ...unless(!noTun, TUN_ADVICE),
        }
      : unknown('TUN', TUN_ADVICE),
    neighbors
      ? {
          check: 'neighbor table',
          state: 'limit',
          detail: `${neighbors.limit} ARP entries, ${neighbors.used} in use: room for a ring of ${Math.floor(Math.max(0, neighbors.limit - neighbors.used - 4) / ENTRIES_IN_A_RING)}`,
          remedy: `for more, ${neighborsRemedy(neighbors.limit)}`,
        }
      : unknown('neighbor table', neighborsRemedy(8192)),
    {
      check: 'bridge ports',
      state: 'limit',
      detail: `${BRIDGE_PORTS} a bridge: a lab can have ${MAX_NODES} nodes`,
      remedy: 'no setting raises it; for more, use --backend sim',
    },
    socketBytes === undefined
      ? unknown('socket buffers', BUFFER_ADVICE)
      : {
          check: 'socket buffers',
          detail: `${socketBytes / 1024} KiB each; a busy node drops what overflows them, as droppedInput`,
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

function judgeFit(topology: Topology, facts: MachineFacts | undefined): Finding {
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
