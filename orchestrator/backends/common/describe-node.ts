import { quote } from '../../base/wording';
import { isRealRouter, type TopologyNode } from '../../topology/common/topology';

/** A Linux host or a real router, as the subject of a message. */
export const describeKernelNode = (node: TopologyNode): string =>
  `${isRealRouter(node) ? 'router' : 'host'} ${quote(node.name)}`;
