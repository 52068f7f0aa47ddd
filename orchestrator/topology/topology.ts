export { adjacentGateways, gatewaysOn, lookUp, pluginFiles, sharedNets } from './common/topology'; // SHIM
export type { Adjacency, Attachment, Gateway, Host, Net, Topology, TopologyNode } from './common/topology'; // SHIM
