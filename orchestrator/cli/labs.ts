// The commands that manage labs which stay, and their image.
import { DockerEngine } from '../backends/docker/engine';
import { buildImage, ensureImage } from '../backends/docker/image';
import { findLab, listLabs, sweep } from '../backends/docker/inventory';
import { DockerLab } from '../backends/docker/lab';
import { IMAGE, LABEL } from '../backends/docker/names';
import { EXIT } from '../errors';
import { toJson } from '../report/json';
import { sorted, table } from '../report/table';
import { loadTopology } from '../topology/load';
import { describeTopology } from './check';
import { abortOnSignals, note, print } from './io';

export async function up(file: string, options: { readonly lab?: string }): Promise<number> {
  const topology = loadTopology(file);
  const name = options.lab ?? topology.name;
  const engine = await DockerEngine.connect();
  const signal = abortOnSignals();
  await ensureImage(engine, { note, signal });
  note(`starting lab ${name}`);
  const lab = await DockerLab.create({ engine, topology, name, seed: 1, signal });
  lab.detach();
  print(`lab ${name} is up: ${describeTopology(topology)}; Redis at ${lab.redisUrl}\n`);
  return EXIT.passed;
}

export async function down(name: string): Promise<number> {
  const engine = await DockerEngine.connect();
  await findLab(engine, name);
  await sweep(engine, LABEL.lab, name);
  print(`lab ${name} is removed\n`);
  return EXIT.passed;
}

export async function ps(options: { readonly lab?: string; readonly json?: boolean }): Promise<number> {
  const engine = await DockerEngine.connect();
  const found =
    options.lab === undefined ? (await listLabs(engine)).values() : [await findLab(engine, options.lab)];
  const labs = [...found].map(({ name, redisUrl, containers }) => ({
    name,
    redis: redisUrl ?? null,
    containers: [...sorted(containers.map((container) => [container.name, container] as const)).values()],
  }));
  if (options.json) {
    print(toJson(labs));
  } else if (labs.length === 0) {
    note('no lab is running');
  } else {
    const rows = labs.flatMap(({ name: lab, redis, containers }) => {
      if (containers.length === 0) return [[lab, '-', 'networks', 'left', '-', '']];
      return containers.map(({ node = '-', role, state, name }) => {
        return [lab, node, role, state, name, role === 'redis' ? (redis ?? '') : ''];
      });
    });
    print(table(['LAB', 'NODE', 'ROLE', 'STATE', 'CONTAINER', 'URL'], rows));
  }
  return EXIT.passed;
}

export async function image({ fromHost = false }: { readonly fromHost?: boolean }): Promise<number> {
  await buildImage(await DockerEngine.connect(), fromHost, { note, signal: abortOnSignals() });
  print(`${IMAGE} is built\n`);
  return EXIT.passed;
}
