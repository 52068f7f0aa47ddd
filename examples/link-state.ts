// The link-state routing that IEN 30 discusses under "Comparison of Routing Algorithms", and rejects as too costly.
// Each gateway reports only its own connectivity. All reports are flooded to all gateways, and each computes the shortest paths.
import type { Address, Gateway, Neighbor, Net, Protocol, Route, Router } from 'catenet';

/** One gateway's connectivity. */
interface Report {
  readonly gateway: string;
  readonly sequence: number;
  /** The names of its neighbors that are up. */
  readonly neighbors: readonly string[];
  /** The nets that it leads to, each with its distance. */
  readonly nets: readonly (readonly [Net, number])[];
}

type Message =
  | { readonly report: Report; readonly wantsAll: boolean }
  | { readonly acknowledges: string; readonly sequence: number; readonly sentAll: boolean };

class LinkState implements Router {
  /** The newest report of each gateway, including this gateway. */
  private readonly reports = new Map<string, Report>();
  /** For each neighbor that is up, the names of the gateways whose reports it has not acknowledged yet. */
  private readonly unacknowledged = new Map<Address, Set<string>>();
  /** The neighbors that we still have to ask for all of their reports. The request is sent with our own report. */
  private readonly notYetAsked = new Set<Address>();

  constructor(private readonly gateway: Gateway) {
    this.retransmit();
  }

  onNet(): void {
    this.originate();
  }

  onAssumedRoutes(): void {
    this.originate();
  }

  onNeighbor({ address }: Neighbor, isUp: boolean): void {
    this.unacknowledged.delete(address);
    if (isUp) {
      this.unacknowledged.set(address, new Set());
      this.notYetAsked.add(address);
    }
    this.originate();
  }

  onMessage({ address }: Neighbor, bytes: Uint8Array): void {
    const message = JSON.parse(new TextDecoder().decode(bytes)) as Message;
    if ('report' in message) {
      const { report, wantsAll } = message;
      this.send(address, { acknowledges: report.gateway, sequence: report.sequence, sentAll: wantsAll });
      this.onReport(report, address);
      if (wantsAll) for (const name of this.reports.keys()) this.sendReport(address, name, false);
    } else {
      const { acknowledges, sequence, sentAll } = message;
      if (sentAll) this.notYetAsked.delete(address);
      const isAsking = acknowledges === this.gateway.name && this.notYetAsked.has(address);
      if (this.reports.get(acknowledges)?.sequence === sequence && !isAsking)
        this.unacknowledged.get(address)?.delete(acknowledges);
    }
  }

  private onReport(report: Report, from: Address): void {
    const known = this.reports.get(report.gateway);
    if (known && report.sequence < known.sequence) return this.sendReport(from, known.gateway);
    if (JSON.stringify(report) === JSON.stringify(known)) return;
    // This is our own report from before a restart. Our next report needs a higher sequence number.
    if (report.gateway === this.gateway.name) return this.originate(report.sequence);
    // Two reports from before and after a restart can have the same number. All gateways choose the same one of them,
    // until the gateway that made them sees it and sends a newer report.
    if (known?.sequence === report.sequence && JSON.stringify(report) < JSON.stringify(known)) {
      return this.sendReport(from, known.gateway);
    }
    this.install(report, from);
  }

  private originate(after = this.reports.get(this.gateway.name)?.sequence ?? 0): void {
    const { gateway } = this;
    this.install({
      gateway: gateway.name,
      sequence: after + 1,
      neighbors: gateway.neighbors().map(({ name }) => name),
      nets: [
        ...gateway.nets().map((net) => [net, 0] as const),
        ...gateway.assumedRoutes().map(({ net, distance }) => [net, distance] as const),
      ],
    });
  }

  /** Stores a report, floods it to the other neighbors, and recomputes the routes. */
  private install(report: Report, from?: Address): void {
    this.reports.set(report.gateway, report);
    for (const [address, names] of this.unacknowledged) {
      if (address === from) names.delete(report.gateway);
      else this.sendReport(address, report.gateway);
    }
    this.gateway.setRoutes([...this.gateway.assumedRoutes(), ...this.shortestPaths()]);
  }

  /** A breadth-first search, with the same result as IEN 30's matrix squaring. A link counts if both ends report it. */
  private *shortestPaths(): Generator<Route> {
    const { gateway, reports } = this;
    const reached = new Map([[gateway.name, { hops: 0, via: new Set<Address>() }]]);
    for (const [near, { hops, via }] of reached) {
      for (const far of reports.get(near)?.neighbors ?? []) {
        if (!reports.get(far)?.neighbors.includes(near)) continue;
        const path = reached.get(far) ?? { hops: hops + 1, via: new Set<Address>() };
        reached.set(far, path);
        const direct = gateway.neighbors().flatMap(({ name, address }) => (name === far ? address : []));
        if (path.hops === hops + 1) for (const hop of hops === 0 ? direct : via) path.via.add(hop);
      }
      if (hops === 0) continue;
      for (const [net, distance] of reports.get(near)?.nets ?? []) {
        yield { net, distance: hops + distance, via: [...via] };
      }
    }
  }

  /** Sends a neighbor one gateway's report. It is retransmitted until it is acknowledged. */
  private sendReport(address: Address, name: string, mayAsk = true): void {
    const report = this.reports.get(name);
    const wantsAll = mayAsk && name === this.gateway.name && this.notYetAsked.has(address);
    this.unacknowledged.get(address)?.add(name);
    if (report) this.send(address, { report, wantsAll });
  }

  private retransmit(): void {
    for (const [address, names] of this.unacknowledged)
      for (const name of names) this.sendReport(address, name);
    this.gateway.after(this.gateway.timers.retransmitMs, () => this.retransmit());
  }

  private send(address: Address, message: Message): void {
    this.gateway.send(address, new TextEncoder().encode(JSON.stringify(message)));
  }
}

const linkState: Protocol = (gateway) => new LinkState(gateway);
export default linkState;
