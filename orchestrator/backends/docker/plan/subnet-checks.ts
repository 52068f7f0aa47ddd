// Checks that the range in CATENET_SUBNETS suits a topology.
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import type { Topology } from '../../../topology/common/topology';
import type { Placement } from './placement';
import { planLab } from './plan';
import { formatBlock, subnetRange, Subnets, SUBNETS_VARIABLE } from './subnets';

const ALL_ADDRESSES = { first: 0, size: 2 ** 32 };

/** Throws an InputError if the topology is too large for containers, or cannot use the range even when all of it is free. */
export function checkPlan(topology: Topology, placement?: Placement): void {
  const range = subnetRange();
  const subject = `${SUBNETS_VARIABLE}: ${formatBlock(range)}`;
  const subnets = Subnets.avoiding([], ALL_ADDRESSES);
  planLab(topology, topology.name, 1, subnets, placement);
  if (subnets.allocated > range.size) {
    const needs = `${subnets.allocated} addresses; give a /${32 - Math.ceil(Math.log2(subnets.allocated))} or a larger range`;
    throw new InputError(
      `${subject} is too small for topology ${quote(topology.name)}, which needs ${needs}`,
    );
  }
}
