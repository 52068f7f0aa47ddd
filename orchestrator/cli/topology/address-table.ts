import { formatAddress } from '../../../node/wire/address';
import { printable } from '../../base/wording';
import { table } from '../../report/table';
import { costOf, type Topology, type TopologyNode } from '../../topology/common/topology';
import { OWN_ROUTER } from '../../topology/protocols/choice';

const NONE = '-';

function describeNode(node: TopologyNode): [router: string, protocol: string, system: string] {
  if (node.kind === 'host') return [NONE, NONE, NONE];
  const { router, protocol, system } = node;
  const hasSystem = router ? protocol === 'bgp' : protocol !== 'static';
  return [router?.software ?? OWN_ROUTER, printable(protocol), hasSystem ? String(system) : NONE];
}

/** A row for each attachment, with what the user needs to write a router's configuration. */
export function addressTable({ nodes }: Topology): string {
  const rows = [...nodes.values()].flatMap((node) =>
    node.attachments.map((attachment) => [
      node.name,
      attachment.net.name,
      `${formatAddress(attachment.address)}/${attachment.net.prefixLength}`,
      attachment.device ?? NONE,
      node.kind === 'gateway' ? String(costOf(attachment)) : NONE,
      ...describeNode(node),
    ]),
  );
  return table(['NODE', 'NET', 'ADDRESS', 'DEVICE', 'COST', 'ROUTER', 'PROTOCOL', 'SYSTEM'], rows, [4]);
}
