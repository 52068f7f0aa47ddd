// `catenet ui`: the live page.
import { isDeepStrictEqual } from 'node:util';
import { EnvironmentError, EXIT, InputError } from '../../base/errors';
import { printable, quote } from '../../base/wording';
import { pictureOf } from '../../recording/picture';
import { renderPage } from '../../report/page';
import { readTopology } from '../../topology/load';
import { protocolOfFlag } from '../../topology/protocols';
import type { Topology } from '../../topology/topology';
import { Journal } from '../../ui/journal';
import { LiveController } from '../../ui/live-controller';
import type { LiveLab } from '../../ui/live-lab';
import { serve } from '../../ui/server';
import { SimStage } from '../../ui/sim';
import { sourceOfFile, sourceOfLab } from '../../ui/sources';
import { readAll } from '../files';
import { note, noteTopology, print } from '../io';
import { abortOnSignals } from '../signals';

export interface UiOptions {
  readonly lab?: string;
  readonly port?: number;
  readonly protocol?: string;
  readonly seed?: number;
  readonly paused?: boolean;
}

interface Given {
  readonly file: string;
  readonly topology: Topology;
  /** For a saved scenario. */
  readonly source: unknown;
}

interface Opened {
  readonly stage: LiveLab;
  readonly setting: string;
}

export async function ui(file: string | undefined, options: UiOptions): Promise<number> {
  const isSim = file !== undefined && options.lab === undefined;
  const unfit = (['protocol', 'seed', 'paused'] as const).find((key) => options[key] !== undefined);
  if (unfit && !isSim)
    throw new InputError(`--${unfit} goes with a topology on sim, and not with a running lab`);
  const given = file === undefined ? undefined : read(file, options.protocol);
  const signal = abortOnSignals();
  const { stage, setting } =
    given && isSim ? onSim(given, options, signal) : await onDocker(given, options, signal);

  const { name } = stage.topology;
  const director = new LiveController(stage);
  const data = { name, setting, instance: director.instance, picture: pictureOf(stage.topology) };
  const page = renderPage(`${name}: catenet`, `${name}, live`, { kind: 'live', ...data });
  const server = await serve(page, director, options.port ?? 0);
  try {
    note(`showing ${name} (${printable(setting)}); open this address, and end with Ctrl-C:`);
    print(`${server.url}\n`);
    await director.run(signal, (text) => note(text.split('\n').map(printable).join('\n')));
  } finally {
    server.close();
  }
  return EXIT.passed;
}

function read(path: string, flag: string | undefined): Given {
  const protocol = flag === undefined ? undefined : protocolOfFlag('--protocol', flag);
  const [given, second] = readAll([path], ['topology'], (root) => {
    const topology = readTopology(root, protocol);
    return { file: root.source.file, topology, source: sourceOfFile(root, topology, protocol) };
  });
  if (given === undefined || second)
    throw new InputError(`${path}: this folder holds several topologies; name one`);
  return given;
}

function onSim({ topology, source }: Given, options: UiOptions, signal: AbortSignal): Opened {
  const { seed = 1, paused: isPaused = false, protocol } = options;
  noteTopology(topology);
  const stage = new SimStage(topology, new Journal(topology, { source, seed }), { seed, isPaused, signal });
  return { stage, setting: ['sim', `seed ${seed}`, protocol ?? []].flat().join(' · ') };
}

async function onDocker(given: Given | undefined, { lab }: UiOptions, signal: AbortSignal): Promise<Opened> {
  const { findLive } = await import('../live/lab.js');
  const { DockerStage } = await import('../../ui/docker.js');
  const live = await findLive(lab, signal).catch((error: unknown) => {
    if (lab === undefined && (error instanceof InputError || error instanceof EnvironmentError))
      error.message += '\n"catenet ui TOPOLOGY" shows a topology on sim, with no lab';
    throw error;
  });
  if (given && !isDeepStrictEqual(addressesOf(given.topology), addressesOf(live.topology)))
    throw new InputError(
      `${given.file}: its nodes and addresses are not those of lab ${quote(live.info.name)}`,
    );
  const { topology, source } = given ?? { topology: live.topology, source: sourceOfLab(live.topology) };
  const remark = given
    ? undefined
    : 'The topology is read back from containers, and has only their nets, addresses, protocols and timers.';
  const stage = new DockerStage(topology, new Journal(topology, { source, remark }), live, signal);
  await stage.tick();
  return { stage, setting: `docker · lab ${live.info.name}` };
}

const addressesOf = ({ nets }: Topology): unknown =>
  new Map([...nets].map(([name, { members }]) => [name, members]));
