// Opens the lab behind the live page: a new simulation of a topology file, or a lab that is already running.
import { isDeepStrictEqual } from 'node:util';
import { chooseBackend } from '../../../backends';
import { EnvironmentError, InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { hasVirtualClock } from '../../../lab/lab';
import type { Topology } from '../../../topology/common/topology';
import { readTopology } from '../../../topology/load';
import { checkSimulated } from '../../common/simulated';
import type { Caller } from '../../common/caller';
import { topologyNotes } from '../../common/describe-topology';
import { readAll } from '../../common/input-files';
import { readRoutingOptions, type RoutingOptions } from '../../common/inputs';
import { findRunningLab } from '../common/find-lab';
import type { LabOptions } from '../common/options';
import { LiveController } from './controller';
import { Journal } from './journal';
import { RealTimeLab, type RealTimeLabOptions } from './real-time-lab';
import { sourceOfFile, sourceOfLab } from './topology-source';
import { PingTracer } from './traced-ping';
import { VirtualTimeLab } from './virtual-time-lab';

/** These options apply only to a simulation. */
export interface SimulationOptions extends RoutingOptions {
  readonly seed?: number;
  readonly paused?: boolean;
}

export interface LivePageOptions extends LabOptions, SimulationOptions, RealTimeLabOptions {
  readonly signal: AbortSignal;
}

export interface TopologyFile {
  readonly path: string;
  readonly topology: Topology;
  /** What a saved scenario has under `topology`. */
  readonly source: unknown;
}

/** Checks that the options fit together, and reads the topology file if there is one. */
export function readLivePageFile(
  path: string | undefined,
  options: SimulationOptions & Pick<LabOptions, 'lab'>,
  caller: Pick<Caller, 'optionName'>,
): TopologyFile | undefined {
  const misplaced = (['protocol', 'router', 'seed', 'paused'] as const).find(
    (key) => options[key] !== undefined,
  );
  if (misplaced && (path === undefined || options.lab !== undefined))
    throw new InputError(`--${misplaced} goes with a topology on sim, and not with a running lab`);
  if (path === undefined) return undefined;
  const override = readRoutingOptions(options, caller);
  const [first, second] = readAll([path], ['topology'], (root) => {
    const topology = readTopology(root, override);
    if (options.lab === undefined) checkSimulated(topology, root.source.file, 'ui', caller);
    return { path: root.source.file, topology, source: sourceOfFile(root, topology, override) };
  });
  if (first === undefined || second)
    throw new InputError(`${path}: this folder contains several topologies; name one`);
  return first;
}

/** With a file and no lab's name, starts a simulation. Otherwise attaches to a running lab. */
export function openLivePage(
  file: TopologyFile | undefined,
  options: LivePageOptions,
): Promise<LiveController> {
  return file && options.lab === undefined ? simulate(file, options) : attach(file, options);
}

async function simulate(
  { topology, source }: TopologyFile,
  options: LivePageOptions,
): Promise<LiveController> {
  const { seed = 1, paused = false, protocol, note, signal } = options;
  for (const line of topologyNotes(topology)) note(line);
  const requirements = [{ capability: 'virtualClock', subject: 'ui' }] as const;
  const { backend, connection } = await chooseBackend({ backend: 'auto', requirements, note, signal });
  const tracer = new PingTracer();
  const provider = await connection.prepare([topology], { injector: 'auto' });
  const { lab } = await provider.open(topology, { seed, listener: tracer });
  if (!hasVirtualClock(lab)) throw new Error(`a lab of backend ${backend.name} has no virtual clock`);
  const journal = new Journal(topology, { source, seed });
  const setting = [backend.name, `seed ${seed}`, protocol ?? []].flat().join(' · ');
  return new LiveController(new VirtualTimeLab(topology, journal, lab, tracer, paused), setting);
}

async function attach(file: TopologyFile | undefined, options: LivePageOptions): Promise<LiveController> {
  const running = await findRunningLab(options).catch((error: unknown) => {
    if (options.lab === undefined && (error instanceof InputError || error instanceof EnvironmentError))
      error.message += '\n"catenet ui TOPOLOGY" shows a topology on sim, and needs no running lab';
    throw error;
  });
  if (file && !isDeepStrictEqual(addressesOf(file.topology), addressesOf(running.topology)))
    throw new InputError(`${file.path}: its nodes and addresses are not those of lab ${quote(running.name)}`);
  const { topology, source } = file ?? { topology: running.topology, source: sourceOfLab(running.topology) };
  const remark = file
    ? undefined
    : 'The topology was read from the running lab, and has only its nets, addresses, protocols and timers.';
  const lab = new RealTimeLab(topology, new Journal(topology, { source, remark }), running, options);
  await lab.update();
  return new LiveController(lab, `${running.backend} · lab ${running.name}`);
}

const addressesOf = ({ nets }: Topology): unknown =>
  new Map([...nets].map(([name, { members }]) => [name, members]));
