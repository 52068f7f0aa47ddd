import type { GatewayConfig } from '../../base/config';
import { toAddress, type Address } from '../../wire/address';
import type { DistanceGroup } from '../../wire/claims';

/** The rules whose rows are used like any other. The rest choose between rows, and need a distance matrix. */
export const PLAIN_RULES = ['only-route', 'actual', 'tailored'] as const;

/** RFC 823 Appendix B: the updates that non-routing neighbors would have sent. */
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
