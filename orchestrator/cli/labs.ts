// The commands that start and remove labs which stay, and build their image. `down` is spared loading what only `up` needs.
import type { Injector } from '../../node/wire/command';
import { DockerEngine } from '../backends/docker/engine';
import { buildImage } from '../backends/docker/image';
import { findPartOfLab, listLabs, removeLeftovers } from '../backends/docker/inventory';
import { IMAGE, LABEL } from '../backends/docker/names';
import { sweep } from '../backends/docker/sweep';
import { EXIT } from '../base/errors';
import { ownerStatus } from '../base/owner';
import { note, noteTopology, print } from './io';
import { abortOnSignals } from './signals';

export interface UpOptions {
  readonly lab?: string;
  readonly injector: Injector | 'auto';
}

export async function up(file: string, options: UpOptions): Promise<number> {
  const [{ loadTopology }, { describeTopology }, { prepare }] = await Promise.all([
    import('../topology/load.js'),
    import('./check.js'),
    import('../backends/docker/prepare.js'),
  ]);
  const topology = loadTopology(file);
  noteTopology(topology);
  const name = options.lab ?? topology.name;
  const signal = abortOnSignals();
  const engine = await DockerEngine.connect(signal);
  const injector = await prepare(engine, [topology], options.injector, { note, signal });
  note(`starting lab ${name}`);
  const { launch } = await import('../backends/docker/launch.js');
  const launched = await launch({ engine, topology, name, seed: 1, injector, stays: true, signal });
  await launched.leave();
  print(`lab ${name} is up: ${describeTopology(topology)}; Redis at ${launched.redisUrl}\n`);
  return EXIT.passed;
}

export async function down(name: string): Promise<number> {
  const engine = await DockerEngine.connect();
  engine.note = note;
  await findPartOfLab(engine, name);
  // Finished whatever signal comes: half a lab is of no use.
  abortOnSignals();
  await sweep(engine, LABEL.lab, name);
  print(`lab ${name} is removed\n`);
  return EXIT.passed;
}

export async function clean(): Promise<number> {
  const signal = abortOnSignals();
  const engine = await DockerEngine.connect(signal);
  engine.note = note;
  let removed = 0;
  const onRemoved = (lab: string): void => {
    removed++;
    print(`lab ${lab} is removed\n`);
  };
  await removeLeftovers(engine, onRemoved, signal);
  if (removed === 0) note('no dead run has left anything');
  for (const { name, owner } of (await listLabs(engine)).values()) {
    if (owner === undefined || ownerStatus(owner) !== 'unknown') continue;
    note(
      `lab ${name} belongs to a run in another container or on another machine; if that is dead, use "catenet down ${name}"`,
    );
  }
  return EXIT.passed;
}

export async function image({ fromHost = false }: { readonly fromHost?: boolean }): Promise<number> {
  const { all } = await DockerEngine.connect();
  const signal = abortOnSignals();
  for (const engine of all) {
    await buildImage(engine, fromHost, { note, signal });
    print(`${IMAGE} is built${engine.name ? ` on ${engine.name}` : ''}\n`);
  }
  return EXIT.passed;
}
