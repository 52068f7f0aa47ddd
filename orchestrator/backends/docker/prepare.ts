import { itemAt } from '../../../node/base/arrays';
import type { MachineFacts } from '../../../node/platform/container-config';
import { messageOf } from '../../../node/platform/system';
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { tunHosts } from '../../topology/programs';
import type { Topology } from '../../topology/topology';
import { checkCapacity } from './capacity';
import { LOCAL_ONLY } from './endpoint';
import { allDone, type DockerEngine } from './engine';
import { ensureImage, pullIfMissing, type ImageOptions } from './image';
import { removeLeftovers } from './inventory';
import { chooseInjector, probeMachine, TUN_ADVICE } from './machine';
import { placeNodes, type Placement } from './placement';
import { planLab } from './plan';
import { Subnets } from './subnets';
import { checkSwarm } from './swarm';

interface Placed {
  readonly topology: Topology;
  readonly placement: Placement;
}

/** All that comes before the first lab of a command: it ends with the injector, or with why no lab may start. */
export async function prepare(
  engine: DockerEngine,
  topologies: readonly Topology[],
  injector: Injector | 'auto',
  { note, signal }: ImageOptions,
): Promise<Injector> {
  const { all, remote } = engine;
  if (remote) {
    const where = all.length > 1 ? 'no engine is on this machine' : `the engine is on ${remote}`;
    throw new EnvironmentError(`${where}: ${LOCAL_ONLY}`);
  }
  engine.note = note;
  // Planning refuses what no machine could hold.
  for (const topology of topologies) planLab(topology, topology.name, 1, Subnets.avoiding([]));
  if (all.length > 1) await checkSwarm(all, note);
  await removeLeftovers(engine, (lab) => note(`removed lab ${lab}, which a dead run left`), signal).catch(
    (error: unknown) => {
      // They are in nobody's way, unless they have the name that this lab is to have.
      if (!(error instanceof EnvironmentError) || engine.isSilent) throw error;
      note(`warning: ${messageOf(error)}`);
    },
  );
  const labs = topologies.map((topology) => ({ topology, placement: placeNodes(topology, all.length) }));
  const surveys = all.map((_, index) => prepareOne(all, index, labs, { note, signal }));
  await allDone(surveys);
  // All nodes have one injector.
  const facts = await Promise.all(surveys);
  return chooseInjector(injector, facts.find(({ noNetem }) => noNetem) ?? itemAt(facts, 0), note);
}

/** Gives one engine its images, and sees that it can hold its share of each lab. */
async function prepareOne(
  all: readonly DockerEngine[],
  index: number,
  labs: readonly Placed[],
  { note, signal }: ImageOptions,
): Promise<MachineFacts> {
  const engine = itemAt(all, index);
  const on = all.length > 1 ? `engine ${engine.name}: ` : '';
  const options = { note: (text: string) => note(on + text), signal };
  await ensureImage(engine, options);
  signal?.throwIfAborted();
  const hosts = labs.flatMap(({ topology, placement }) =>
    tunHosts(topology).filter(({ name }) => placement.get(name) === index),
  );
  const facts = await probeMachine(engine, { tun: hosts.length > 0 });
  signal?.throwIfAborted();
  if (hosts[0] && facts.noTun)
    throw new EnvironmentError(
      `${on}host ${quote(hosts[0].name)} needs a TUN device (${facts.noTun}); ${TUN_ADVICE}`,
    );
  for (const image of new Set(hosts.flatMap(({ program }) => program?.image ?? [])))
    await pullIfMissing(engine, image, options);
  for (const { topology, placement } of labs) {
    const has = (node: string): boolean => placement.get(node) === index;
    const share = { engine: engine.name ?? '', has, isFirst: index === 0 };
    checkCapacity(topology, facts, note, all.length > 1 ? share : undefined);
  }
  return { ...facts, noNetem: facts.noNetem && on + facts.noNetem };
}
