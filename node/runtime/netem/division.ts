// Which of a node's faults the kernel applies under the netem injector, and which stay with the node.
import type { InterfaceConfig } from '../../base/config';
import { takesTime } from '../../link/link';
import { toAddress, type Address } from '../../wire/address';
import { NO_IMPAIRMENT, type FaultsCommand, type Impairment } from '../../wire/command';
import type { DeviceFaults } from './kernel';
import { ALL } from './tc';

/** How a catenet's addresses lie on the container's network. */
export interface Underlay {
  carrierOf(address: Address): string;
  deviceOf(address: Address): string;
}

export interface Division {
  readonly kernel: ReadonlyMap<string, DeviceFaults>;
  readonly node: FaultsCommand;
}

export function divide(
  faults: FaultsCommand,
  interfaces: readonly InterfaceConfig[],
  underlay: Underlay,
  countsLoss = false,
): Division {
  const kernel = new Map<string, DeviceFaults>();
  const impairments: Impairment[] = [];
  /** A probe to the node's own address passes through `lo`, and would miss the filters of its device. */
  const probes: string[] = [];
  for (const address of interfaces.map((each) => toAddress(each.address))) {
    const cuts = faults.cuts.filter((cut) => cut.address === address);
    const impairment = faults.paused
      ? undefined
      : faults.impairments.find((each) => each.address === address);
    if (cuts.length === 0 && impairment === undefined) continue;
    const dropped = (way: 'in' | 'out'): string[] => {
      const peers = cuts.filter(({ direction }) => direction === 'both' || direction === way);
      return [...new Set(peers.map(({ peer }) => (peer === 0 ? ALL : underlay.carrierOf(peer))))];
    };
    if (cuts.some(({ peer }) => peer === 0)) probes.push(underlay.carrierOf(address));
    const inNode = impairment && keptFromNetem(impairment, countsLoss);
    if (inNode) impairments.push(inNode);
    kernel.set(underlay.deviceOf(address), {
      shape: impairment && { ...impairment, lossPercent: inNode?.lossPercent ? 0 : impairment.lossPercent },
      drops: { ingress: dropped('in'), egress: dropped('out') },
    });
  }
  if (probes.length > 0) kernel.set('lo', { shape: undefined, drops: { ingress: [], egress: probes } });

  // The node applies a net's own rate and delay, and so has to keep out of them what a cut swallows.
  const slow = new Set(interfaces.filter(takesTime).map(({ address }) => toAddress(address)));
  return {
    kernel,
    node: { ...faults, impairments, cuts: faults.cuts.filter(({ address }) => slow.has(address)) },
  };
}

/**
 * netem's `corrupt` strikes the whole Ethernet frame, so that the receiving kernel's UDP checksum discards it
 * before a gateway could count an error. And its `duplicate` brings back what its `loss` has dropped. Nor could
 * a gateway that counts what is lost, as SRIP's does, know what netem loses.
 */
function keptFromNetem(
  { address, corruptPercent, lossPercent, duplicatePercent }: Impairment,
  countsLoss: boolean,
): Impairment {
  return {
    ...NO_IMPAIRMENT,
    address,
    corruptPercent,
    lossPercent: duplicatePercent > 0 || countsLoss ? lossPercent : 0,
  };
}
