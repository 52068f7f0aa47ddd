// How to ask a real router's daemon for its neighbors.
import { WRITTEN_PROTOCOLS, type RealRouter } from '../common/topology';
import type { NeighborQuery } from './common/daemon';
import { daemonOf } from './daemons';
import { configInEnvironment } from './program';

/** Undefined for a `linux` router. Under written BGP, a neighbor of the same system is an OSPF neighbor. */
export function neighborQuery(router: RealRouter): NeighborQuery | undefined {
  const daemon = daemonOf(router);
  if (daemon === undefined) return undefined;
  const { protocols, hasIncludes } = daemon.summarize(configInEnvironment(router.program));
  return daemon.neighborQuery(hasIncludes ? WRITTEN_PROTOCOLS : [...protocols.keys()]);
}
