// The link-state routing that IEN 30 weighs under "Comparison of Routing Algorithms", and turns down as too costly.
// Each gateway reports only its own connectivity. All reports go to all gateways, which each work out the shortest paths.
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
  /** The newest report of each gateway, this one too. */
  private readonly reports = new Map<string, Report>();
  /** For each neighbor that is up, whose reports it has yet to acknowledge. */
  private readonly owed = new Map<Address, Set<string>>();
  /** The neighbors that have yet to be asked for all that they hold. The request rides on our own report. */
  private readonly unasked = new Set<Address>();

  constructor(private readonly gateway: Gateway) {
    this.retransmit();
  }

  onNet(): void {
    this.originate();
  }

  onNeighbor({ address }: Neighbor, isUp: boolean): void {
    this.owed.delete(address);
    if (isUp) {
      this.owed.set(address, new Set());
      this.unasked.add(address);
    }
    this.originate();
  }

  onMessage({ address }: Neighbor, bytes: Uint8Array): void {
    const message = JSON.parse(new TextDecoder().decode(bytes)) as Message;
    if ('report' in message) {
      const { report, wantsAll } = message;
      this.send(address, { acknowledges: report.gateway, sequence: report.sequence, sentAll: wantsAll });
      this.consider(report, address);
      if (wantsAll) for (const name of this.reports.keys()) this.owe(address, name, false);
    } else {
      const { acknowledges, sequence, sentAll } = message;
      if (sentAll) this.unasked.delete(address);
      const isAsking = acknowledges === this.gateway.name && this.unasked.has(address);
      if (this.reports.get(acknowledges)?.sequence === sequence && !isAsking)
        this.owed.get(address)?.delete(acknowledges);
    }
  }

  private consider(report: Report, from: Address): void {
    const known = this.reports.get(report.gateway);
    if (known && report.sequence < known.sequence) return this.owe(from, known.gateway);
    if (JSON.stringify(report) === JSON.stringify(known)) return;
    // A report of ours from before a restart: the next has to outnumber it.
    if (report.gateway === this.gateway.name) return this.originate(report.sequence);
    // Two reports under one number, from before and after a restart: all keep the same one, until its maker sees it.
    if (known?.sequence === report.sequence && JSON.stringify(report) < JSON.stringify(known)) {
      return this.owe(from, known.gateway);
    }
    this.adopt(report, from);
  }

  private originate(after = this.reports.get(this.gateway.name)?.sequence ?? 0): void {
    const { gateway } = this;
    this.adopt({
      gateway: gateway.name,
      sequence: after + 1,
      neighbors: gateway.neighbors().map(({ name }) => name),
      nets: [
        ...gateway.nets().map((net) => [net, 0] as const),
        ...gateway.assumedRoutes().map(({ net, distance }) => [net, distance] as const),
      ],
    });
  }

  /** Keeps a report, floods it on, and routes by it. */
  private adopt(report: Report, from?: Address): void {
    this.reports.set(report.gateway, report);
    for (const [address, names] of this.owed) {
      if (address === from) names.delete(report.gateway);
      else this.owe(address, report.gateway);
    }
    this.gateway.setRoutes([...this.gateway.assumedRoutes(), ...this.shortestPaths()]);
  }

  /** Breadth first, which gives what the paper's squaring of the matrix does. A link counts if both ends report it. */
  private *shortestPaths(): Generator<Route> {
    const { gateway, reports } = this;
    const reached = new Map([[gateway.name, { hops: 0, via: new Set<Address>() }]]);
    for (const [near, { hops, via }] of reached) {
      for (const far of reports.get(near)?.neighbors ?? []) {
        if (!reports.get(far)?.neighbors.includes(near)) continue;
        const way = reached.get(far) ?? { hops: hops + 1, via: new Set<Address>() };
        reached.set(far, way);
        const direct = gateway.neighbors().flatMap(({ name, address }) => (name === far ? address : []));
        if (way.hops === hops + 1) for (const hop of hops === 0 ? direct : via) way.via.add(hop);
      }
      if (hops === 0) continue;
      for (const [net, distance] of reports.get(near)?.nets ?? []) {
        yield { net, distance: hops + distance, via: [...via] };
      }
    }
  }

  /** Sends a neighbor one gateway's report, now and until it is acknowledged. */
  private owe(address: Address, name: string, mayAsk = true): void {
    const report = this.reports.get(name);
    const wantsAll = mayAsk && name === this.gateway.name && this.unasked.has(address);
    this.owed.get(address)?.add(name);
    if (report) this.send(address, { report, wantsAll });
  }

  private retransmit(): void {
    for (const [address, names] of this.owed) for (const name of names) this.owe(address, name);
    this.gateway.after(this.gateway.timers.retransmitMs, () => this.retransmit());
  }

  private send(address: Address, message: Message): void {
    this.gateway.send(address, new TextEncoder().encode(JSON.stringify(message)));
  }
}

const linkState: Protocol = (gateway) => new LinkState(gateway);
export default linkState;
