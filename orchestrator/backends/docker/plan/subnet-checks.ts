// Checks that the range in CATENET_SUBNETS suits a topology.
import { formatNet } from '../../../../node/wire/address';
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { addressCount } from '../../../topology/common/addressing';
import type { Net, Topology } from '../../../topology/common/topology';
import { linuxHosts } from '../../../topology/kinds/linux';
import type { Placement } from './placement';
import { planLab } from './plan';
import { formatBlock, overlaps, subnetRange, Subnets, SUBNETS_VARIABLE, type Block } from './subnets';

const ALL_ADDRESSES = { first: 0, size: 2 ** 32 };

/**
 * A net that a Linux host could not reach if the containers had their addresses in that range. Its kernel would send the
 * datagrams for that net onto Docker's bridges. Other nodes keep catenet addresses apart from their own.
 */
export function hiddenNet(topology: Topology, range: Block): Net | undefined {
  if (linuxHosts(topology).length === 0) return undefined;
  return [...topology.nets.values()].find(({ number }) =>
    overlaps({ first: number, size: addressCount(number) }, range),
  );
}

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
  const net = hiddenNet(topology, range);
  if (net) {
    const problem = `overlaps net ${quote(net.name)} (${formatNet(net.number)}) of topology ${quote(topology.name)}`;
    const remedy = 'choose another range, or give the net another "number"';
    throw new InputError(
      `${subject} ${problem}, so the kernel of a Linux host could not reach that net; ${remedy}`,
    );
  }
}
