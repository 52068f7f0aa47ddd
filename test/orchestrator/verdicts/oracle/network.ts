const toAddress = (text) => text.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0);

/** Answers questions about a generated topology, from the plain data of its YAML file. */
export class Network {
  constructor(topology) {
    this.topology = topology;
    this.infinity = topology.defaults.infinity;
    this.nets = Object.keys(topology.nets);
    /** If a queue has room for one datagram, a routing message or a redirect can make it drop any other. */
    this.hasQueueOfOne = Object.values(topology.nets).some(({ queue }) => queue === 1);
    this.gateways = Object.keys(topology.gateways);
    this.staticGateways = this.gateways.filter((name) => topology.gateways[name].protocol === 'static');
    this.hosts = Object.keys(topology.hosts);
    this.nodes = [...this.gateways, ...this.hosts];
    this.attachments = [
      ...this.gateways.flatMap((node) =>
        Object.entries(topology.gateways[node].nets).map((each) => [node, ...each]),
      ),
      ...Object.entries(topology.hosts).map(([node, { net, address }]) => [node, net, address]),
    ].map(([node, net, address]) => ({ node, net, address: toAddress(address) }));
  }

  netsOf(node) {
    return this.attachments.filter((each) => each.node === node).map(({ net }) => net);
  }

  nodesOn(net) {
    return this.attachments.filter((each) => each.net === net).map(({ node }) => node);
  }

  gatewaysOn(net) {
    return this.nodesOn(net).filter((node) => this.gateways.includes(node));
  }

  gatewaysBeside(node) {
    return this.netsOf(node).flatMap((net) =>
      this.gatewaysOn(net)
        .filter((gateway) => gateway !== node)
        .map((gateway) => ({ gateway, net })),
    );
  }

  /** The `node` and `net` of an address; undefined if no node has it. */
  attachmentAt(address) {
    return this.attachments.find((each) => each.address === address);
  }

  /** Every generated net is of class A. */
  addressOfNet(net) {
    return this.topology.nets[net].number * 2 ** 24;
  }
}
