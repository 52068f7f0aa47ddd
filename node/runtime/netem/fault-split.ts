// Decides which of a node's faults the kernel applies under the netem injector, and which the node applies itself.
import type { InterfaceConfig } from '../../base/config';
import { hasDelayOrRate } from '../../link/link';
import { toAddress, type Address } from '../../wire/address';
import { NO_IMPAIRMENT, type FaultsCommand, type Impairment } from '../../wire/command';
import { ALL } from './tc';
import type { DeviceFaults } from './traffic-control';

/** Maps catenet addresses to the container's own addresses and devices. */
export interface Underlay {
  carrierOf(address: Address): string;
  deviceOf(address: Address): string;
}

export interface FaultSplit {
  readonly kernel: ReadonlyMap<string, DeviceFaults>;
  readonly node: FaultsCommand;
}

/** `countsLoss` is true if the node has to know which datagrams an impairment drops. */
export function splitFaults(
  faults: FaultsCommand,
  interfaces: readonly InterfaceConfig[],
  underlay: Underlay,
  countsLoss = false,
): FaultSplit {
  const kernel = new Map<string, DeviceFaults>();
  const impairments: Impairment[] = [];
  /**
   * A probe to the node's own address goes through `lo`, so the filters of the interface's device would not drop it.
   */
  const probes: string[] = [];
  // The node applies the impairments of single peers. A prio qdisc has only 16 bands, and some kernels refuse a netem
  // qdisc that duplicates if the device has another.
  const withPeers = new Set(faults.peerImpairments.map(({ address }) => address));
  for (const address of interfaces.map((each) => toAddress(each.address))) {
    const cuts = faults.cuts.filter((cut) => cut.address === address);
    const impairment = faults.paused
      ? undefined
      : faults.impairments.find((each) => each.address === address);
    if (cuts.length === 0 && impairment === undefined) continue;
    const dropped = (flow: 'in' | 'out'): string[] => {
      const peers = cuts.filter(({ direction }) => direction === 'both' || direction === flow);
      return [...new Set(peers.map(({ peer }) => (peer === 0 ? ALL : underlay.carrierOf(peer))))];
    };
    if (cuts.some(({ peer }) => peer === 0)) probes.push(underlay.carrierOf(address));
    const inNode = impairment && impairmentForNode(impairment, countsLoss, withPeers.has(address));
    if (inNode) impairments.push(inNode);
    kernel.set(underlay.deviceOf(address), {
      shape: impairment && {
        ...impairment,
        lossPercent: inNode?.lossPercent ? 0 : impairment.lossPercent,
        duplicatePercent: inNode?.duplicatePercent ? 0 : impairment.duplicatePercent,
      },
      drops: { ingress: dropped('in'), egress: dropped('out') },
    });
  }
  if (probes.length > 0) kernel.set('lo', { shape: undefined, drops: { ingress: [], egress: probes } });

  // The node itself applies a net's own rate and delay, and a peer's. On such a net it also needs the cuts, so that
  // dropped datagrams do not enter its queues.
  const slow = new Set(interfaces.filter(hasDelayOrRate).map(({ address }) => toAddress(address)));
  const cuts = faults.cuts.filter(({ address }) => slow.has(address) || withPeers.has(address));
  return { kernel, node: { ...faults, impairments, cuts } };
}

/**
 * Returns the part of an impairment that the node applies, because netem would get it wrong:
 *
 * - Corruption. netem corrupts the whole Ethernet frame, so the receiving kernel would discard it for its UDP checksum
 *   before a gateway could count an error.
 * - Loss combined with duplication. netem's `duplicate` brings back datagrams that its `loss` has dropped.
 * - Loss at a gateway that counts lost datagrams, as SRIP does. It could not know which ones netem drops.
 * - Loss and duplication beside the impairment of a peer. They are drawn once for both, before either delays a datagram.
 */
function impairmentForNode(
  { address, corruptPercent, lossPercent, duplicatePercent }: Impairment,
  countsLoss: boolean,
  hasPeerImpairment: boolean,
): Impairment {
  return {
    ...NO_IMPAIRMENT,
    address,
    corruptPercent,
    lossPercent: duplicatePercent > 0 || countsLoss || hasPeerImpairment ? lossPercent : 0,
    duplicatePercent: hasPeerImpairment ? duplicatePercent : 0,
  };
}
