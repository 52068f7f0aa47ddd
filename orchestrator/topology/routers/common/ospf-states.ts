import type { DaemonNeighbor } from './daemon';

/**
 * Two routers that are not designated stay in 2-Way, and learn each other's routes from the designated router (RFC 2328
 * §10.4). So 2-Way is up only beside a full adjacency on the same interface: with priority 0 everywhere, there is none.
 */
export function withOspfStates(listed: readonly Omit<DaemonNeighbor, 'state'>[]): DaemonNeighbor[] {
  const isFull = ({ detail }: Pick<DaemonNeighbor, 'detail'>): boolean => detail.startsWith('Full');
  const adjacent = new Set(listed.filter(isFull).map(({ device }) => device));
  return listed.map((each) => {
    const isUp = isFull(each) || (/^2-Way\/(DR)?Other/.test(each.detail) && adjacent.has(each.device));
    return { ...each, state: isUp ? 'up' : 'down' };
  });
}
