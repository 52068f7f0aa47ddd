import { messageOf } from '../../../node/runtime/system';
import type { Injector } from '../../../node/wire/command';
import { EnvironmentError } from '../../errors';
import { quote } from '../../input/words';
import { tunHosts } from '../../topology/programs';
import type { Topology } from '../../topology/topology';
import { checkCapacity } from './capacity';
import { LOCAL_ONLY, remoteHost } from './endpoint';
import type { DockerEngine } from './engine';
import { ensureImage, pullIfMissing, type ImageOptions } from './image';
import { removeLeftovers } from './inventory';
import { chooseInjector, probeMachine, TUN_ADVICE } from './machine';
import { planLab } from './plan';
import { Subnets } from './subnets';

/** All that comes before the first lab of a command: it ends with the injector, or with why no lab may start. */
export async function prepare(
  engine: DockerEngine,
  topologies: readonly Topology[],
  injector: Injector | 'auto',
  { note, signal }: ImageOptions,
): Promise<Injector> {
  if (remoteHost()) throw new EnvironmentError(`the engine is on ${remoteHost()}: ${LOCAL_ONLY}`);
  // Planning refuses what no machine could hold.
  for (const topology of topologies) planLab(topology, topology.name, 1, Subnets.avoiding([]));
  await removeLeftovers(engine, (lab) => note(`removed lab ${lab}, which a dead run left`), signal).catch(
    (error: unknown) => {
      // They are in nobody's way, unless they have the name that this lab is to have.
      if (!(error instanceof EnvironmentError) || engine.isSilent) throw error;
      note(`warning: ${messageOf(error)}`);
    },
  );
  await ensureImage(engine, { note, signal });
  signal?.throwIfAborted();
  const hosts = topologies.flatMap(tunHosts);
  const facts = await probeMachine(engine, { tun: hosts.length > 0 });
  signal?.throwIfAborted();
  if (hosts[0] && facts.noTun)
    throw new EnvironmentError(
      `host ${quote(hosts[0].name)} needs a TUN device (${facts.noTun}); ${TUN_ADVICE}`,
    );
  for (const image of new Set(hosts.flatMap(({ program }) => program?.image ?? [])))
    await pullIfMissing(engine, image, { note, signal });
  for (const topology of topologies) checkCapacity(topology, facts, note);
  return chooseInjector(injector, facts, note);
}
