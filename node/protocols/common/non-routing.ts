import type { GatewayConfig } from '../../base/config';
import { toAddress, type Address } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';

/** Under these rules, an assumed update is used like a real one. The other rules need a distance matrix to choose from. */
export const PLAIN_RULES = ['only-route', 'actual', 'tailored'] as const;

/** RFC 823 Appendix B: the update that is assumed for each non-routing neighbor, by its address. */
export function assumedRows({
  nonRouting = [],
}: GatewayConfig): ReadonlyMap<Address, readonly DistanceGroup[]> {
  return new Map(
    nonRouting.map(({ address, nets }) => [
      toAddress(address),
      nets.map(([net, distance]) => ({ distance, nets: [toAddress(net)] })),
    ]),
  );
}
