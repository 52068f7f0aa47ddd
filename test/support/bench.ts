import { Station } from '../../node/kinds/station';
import { formatAddress, toAddress } from '../../node/wire/address';
import { NO_FAULTS } from '../../node/wire/command';
import { emitGgp, parseGgp } from '../../node/wire/ggp';
import { emitDatagram, parseDatagram } from '../../node/wire/ip';
import { nodeConfig } from '../../orchestrator/topology/configs';
import { topologyOf } from './sim';

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** Parses a net address whose trailing zeros may be left out: `net('128.9')`. */
export const net = (text) => toAddress([...text.split('.'), 0, 0, 0].slice(0, 4).join('.'));

export const datagram = (source, destination, protocol, payload, more = {}) =>
  emitDatagram({
    source: toAddress(source),
    destination: toAddress(destination),
    protocol,
    payload,
    ...more,
  });

export const ggp = (source, destination, message) => datagram(source, destination, 3, emitGgp(message));

export const BENCH = `
defaults: { timers: { preset: historic, spacing: 0s } }
nets: { a: { number: 10 }, b: { number: 128.9, mtu: 576 }, c: { number: 192.5.1 } }
gateways:
  g: { nets: { a: 10.0.0.1, b: 128.9.0.1, c: 192.5.1.1 }, neighbors: [n1, n2] }
  n1: { nets: { a: 10.0.0.2 } }
  n2: { nets: { b: 128.9.0.2 } }
  stranger: { nets: { a: 10.0.0.3 } }
hosts:
  ha: { net: a, address: 10.0.0.9 }
  hb: { net: b, address: 128.9.0.9 }
  hc: { net: c, address: 192.5.1.9 }
`;

/** Runs one real node by itself. The test acts as the rest of the network, and controls the clock. */
export class Bench {
  nowMs = 0;
  /** The datagrams that the node has sent, except interface probes and echoes. */
  sent = [];
  echoes = [];
  traps = [];
  /** The addresses that answer the node's GGP echoes and interface probes. */
  answering = new Set(['10.0.0.1', '128.9.0.1', '192.5.1.1', '10.0.0.2', '128.9.0.2']);
  carrierHasRoom = true;
  private replies = [];

  constructor(name = 'g', text = BENCH) {
    const topology = topologyOf(text);
    this.station = new Station(nodeConfig(topology, topology.nodes.get(name)), {
      bootId: 1,
      random: () => 0,
      trap: (entries) => this.traps.push(...entries),
      carrier: (iface) => (address, bytes) => this.carry(iface, formatAddress(address), bytes),
    });
    this.station.command(NO_FAULTS, 0);
  }

  /** A gateway whose interfaces and neighbors have just come up, at 15 s. */
  static up(text?) {
    const bench = new Bench('g', text).at(15_000);
    bench.take();
    return bench;
  }

  at(endMs) {
    for (;;) {
      for (const [iface, bytes] of this.replies.splice(0)) this.station.receive(iface, 1, bytes, this.nowMs);
      const deadline = this.station.nextDeadline();
      if (deadline > endMs) break;
      this.nowMs = Math.max(this.nowMs, deadline);
      this.station.onTime(this.nowMs);
    }
    this.nowMs = endMs;
    return this;
  }

  /** Delivers bytes to the node, and returns the datagrams that it sent in response. */
  give(iface, bytes) {
    this.station.receive(iface, 1, bytes, this.nowMs);
    return this.at(this.nowMs).take();
  }

  take() {
    return this.sent.splice(0);
  }

  get report() {
    return this.station.report(this.nowMs);
  }

  /** The counters by name. The name of an interface or neighbor counter starts with its address. */
  get counters() {
    const { counters, interfaces, neighbors } = this.report;
    const flatten = (prefix, list) => list.map(({ name, value }) => [prefix + name, Number(value)]);
    const peers = [...interfaces, ...neighbors].flatMap((each) =>
      flatten(`${formatAddress(each.address)} `, each.counters),
    );
    return Object.fromEntries([...flatten('', counters), ...peers]);
  }

  /** Runs an action, and returns the counters that it changed, each with the difference. */
  moved(action) {
    const before = this.counters;
    action();
    const changes = Object.entries(this.counters).map(([name, value]) => [name, value - (before[name] ?? 0)]);
    return Object.fromEntries(changes.filter(([, change]) => change !== 0));
  }

  private carry(iface, to, bytes) {
    if (!this.carrierHasRoom) return false;
    const ip = parseDatagram(bytes).value;
    const message = ip.protocol === 3 && ip.fragmentOffset === 0 ? parseGgp(ip.payload).value : undefined;
    const entry = { atMs: this.nowMs, iface, to, bytes, ip, message };
    const polls = message?.kind === 'echo' || message?.kind === 'status';
    (polls ? this.echoes : this.sent).push(entry);
    if (polls && this.answering.has(to)) {
      const reply =
        message.kind === 'echo' ? ggp(to, formatAddress(ip.source), { kind: 'echo-reply' }) : bytes;
      this.replies.push([iface, reply]);
    }
    return true;
  }
}
