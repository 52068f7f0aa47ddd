import { itemAt } from '../../../node/base/arrays';
import type { MachineFacts } from '../../../node/platform/container-config';
import { messageOf } from '../../../node/platform/system';
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError } from '../../base/errors';
import { nodesWithKernel, type Topology } from '../../topology/common/topology';
import { waitForAll } from './engine/concurrency';
import { type DockerEngine } from './engine/engine';
import { ensureExecutables } from './image/executables';
import { ensureImage, pullIfMissing, type ImageOptions } from './image/image';
import { chooseInjector, probeMachine, TUN_ADVICE } from './image/probe';
import { checkCapacity } from './plan/capacity';
import { describeKernelNode } from '../common/describe-node';
import { placeNodes, type Placement } from './plan/placement';
import { removeLeftovers } from './resources/inventory';
import { checkUsable } from './usable';

interface PlacedTopology {
  readonly topology: Topology;
  readonly placement: Placement;
}

/**
 * The checks and preparations before a command starts its first lab. Returns the injector, or throws if no lab can
 * start.
 */
export async function prepare(
  engine: DockerEngine,
  topologies: readonly Topology[],
  injector: Injector | 'auto',
  { note, signal }: ImageOptions,
): Promise<Injector> {
  const { all } = engine;
  engine.note = note;
  await checkUsable(engine, topologies, { note, signal });
  await removeLeftovers(engine, (lab) => note(`removed lab ${lab}, which a dead run left`), signal).catch(
    (error: unknown) => {
      // Leftover labs do no harm, unless one has the name of the new lab, which is reported later.
      if (!(error instanceof EnvironmentError) || engine.isUnresponsive) throw error;
      note(`warning: ${messageOf(error)}`);
    },
  );
  const labs = topologies.map((topology) => ({ topology, placement: placeNodes(topology, all.length) }));
  const preparations = all.map((_, index) => prepareEngine(all, index, labs, { note, signal }));
  await waitForAll(preparations);
  // All nodes use the same injector, so netem is used only if every machine has it.
  const facts = await Promise.all(preparations);
  return chooseInjector(injector, facts.find(({ noNetem }) => noNetem) ?? itemAt(facts, 0), note);
}

/** Builds or pulls the images on one engine, and checks that its machine can run its part of each lab. */
async function prepareEngine(
  all: readonly DockerEngine[],
  index: number,
  labs: readonly PlacedTopology[],
  { note, signal }: ImageOptions,
): Promise<MachineFacts> {
  const engine = itemAt(all, index);
  const prefix = all.length > 1 ? `engine ${engine.name}: ` : '';
  const options = { note: (text: string) => note(prefix + text), signal };
  // `checkUsable` has built the image on the first engine.
  if (index > 0) await ensureImage(engine, options);
  signal?.throwIfAborted();
  const nodes = labs.flatMap(({ topology, placement }) =>
    nodesWithKernel(topology).filter(({ name }) => placement.get(name) === index),
  );
  const facts = await probeMachine(engine, { tun: nodes.length > 0 });
  signal?.throwIfAborted();
  if (nodes[0] && facts.noTun)
    throw new EnvironmentError(
      `${prefix}${describeKernelNode(nodes[0])} needs a TUN device (${facts.noTun}); ${TUN_ADVICE}`,
    );
  for (const image of new Set(nodes.flatMap(({ program }) => program?.image ?? [])))
    await pullIfMissing(engine, image, options);
  await ensureExecutables(engine, nodes, options);
  for (const { topology, placement } of labs) {
    const has = (node: string): boolean => placement.get(node) === index;
    const load = { engine: engine.name ?? '', has, isFirst: index === 0 };
    checkCapacity(topology, facts, note, all.length > 1 ? load : undefined);
  }
  return { ...facts, noNetem: facts.noNetem && prefix + facts.noNetem };
}
