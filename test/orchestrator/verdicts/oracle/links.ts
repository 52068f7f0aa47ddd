const CUTS = ['cut', 'flap', 'down'];

/**
 * The links that work at one moment, and the shortest paths over them. See "How faults affect converged" in
 * docs/reference/faults.md.
 */
export class Links {
  constructor(network, timeline, atMs) {
    this.network = network;
    this.faults = timeline.faultsAt(atMs);
    this.running = network.nodes.filter((node) => timeline.isRunning(node, atMs));
    this.gateways = network.gateways.filter((node) => this.running.includes(node));
  }

  isAttached(node, net) {
    const cutsOff = (fault) =>
      CUTS.includes(fault.kind) && fault.net === net && !fault.peer && (fault.node ?? node) === node;
    return (
      this.running.includes(node) && this.network.netsOf(node).includes(net) && !this.faults.some(cutsOff)
    );
  }

  /** Whether datagrams pass both ways between two nodes on a net. */
  areLinked(a, b, net) {
    const isEnd = (node) => node === a || node === b;
    const parts = (fault) => {
      if (fault.kind === 'partition') return fault.groups.filter((group) => group.some(isEnd)).length === 2;
      if (fault.net !== net) return false;
      if (fault.kind !== 'impair') return isEnd(fault.node) && isEnd(fault.peer);
      return [fault.loss, fault.corrupt].includes('100%') && isEnd(fault.node ?? a) && isEnd(fault.peer ?? a);
    };
    return this.isAttached(a, net) && this.isAttached(b, net) && !this.faults.some(parts);
  }

  /** The running gateways that a node has a working link to. */
  neighborsOf(node) {
    return this.network.gatewaysBeside(node).filter(({ gateway, net }) => this.areLinked(node, gateway, net));
  }

  /** The hop count from each gateway to the nearest of `gateways`. A gateway with no path is left out. */
  distancesTo(gateways) {
    const distances = new Map(gateways.map((gateway) => [gateway, 0]));
    for (const [reached, distance] of distances)
      for (const { gateway } of this.neighborsOf(reached))
        if (!distances.has(gateway)) distances.set(gateway, distance + 1);
    return distances;
  }

  distancesToNet(net) {
    return this.distancesTo(this.gateways.filter((gateway) => this.isAttached(gateway, net)));
  }

  /** Whether two nodes that are attached to the net cannot hear each other on it. */
  isSplit(net) {
    const attached = this.network.nodesOn(net).filter((node) => this.isAttached(node, net));
    return attached.some((a) => attached.some((b) => a !== b && !this.areLinked(a, b, net)));
  }
}
