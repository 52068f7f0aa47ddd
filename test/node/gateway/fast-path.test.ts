import fc from 'fast-check';
import { seededRandom } from '../../../node/base/random';
import { Station } from '../../../node/kinds/station';
import { toAddress } from '../../../node/wire/address';
import { NO_FAULTS, NO_IMPAIRMENT } from '../../../node/wire/command';
import { emitDatagram } from '../../../node/wire/ip';
import { emitSourceRoute } from '../../../node/wire/options';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { topologyOf } from '../../support/sim';

/**
 * Gateway g has two equal routes to `far`, one to `beyond`, and a net of each kind. The IEN protocols get
 * class A net numbers, because the earliest of them support no others.
 */
const catenetOf = (protocol) =>
  topologyOf(`
defaults: { protocol: ${protocol}, timers: { echo: 1s } }
nets:
  a: { number: 10 }
  b: { number: ${protocol.startsWith('ien') ? 11 : '128.9'}, mtu: 576 }
  c: { number: ${protocol.startsWith('ien') ? 12 : '192.5.1'} }
  slow: { number: 13, rate: 56kbit, queue: 2 }
  long: { number: 14, delay: 30ms }
  far: { number: 15 }
  beyond: { number: 16 }
gateways:
  g: { nets: [a, b, c, slow, long] }
  n1: { nets: [b, far, beyond] }
  n2: { nets: [c, far] }
hosts: { ha: { net: a }, hb: { net: b }, hc: { net: c }, hs: { net: slow }, hl: { net: long }, hf: { net: far }, hy: { net: beyond } }`);

/** Runs the gateways of a topology, and records everything that g sends. The test injects g's input. */
class Catenet {
  nowMs = 0;
  sent = [];
  tookFast = 0;
  private stations = [];
  private ports = new Map();
  private crossing = [];

  constructor(topology) {
    for (const name of ['g', 'n1', 'n2']) {
      const node = topology.nodes.get(name);
      const carry = (iface, to, bytes) => {
        if (name === 'g') this.sent.push(`${iface} ${to} ${bytes.toString('hex')}`);
        return this.crossing.push([node.attachments[iface].address, to, bytes]) > 0;
      };
      const trap = (entries) => this.sent.push(JSON.stringify(entries));
      const station = new Station(nodeConfig(topology, node), {
        bootId: 1,
        random: seededRandom(1, name),
        carrier: (iface) => (to, bytes) => carry(iface, to, bytes),
        trap,
      });
      node.attachments.forEach(({ address }, iface) => this.ports.set(address, [station, iface]));
      this.stations.push(station);
      this.g ??= station;
      this.carry ??= carry;
      station.command(NO_FAULTS, 0);
    }
  }

  wait(ms) {
    const endMs = this.nowMs + ms;
    for (;;) {
      while (this.crossing.length > 0) {
        const [from, to, bytes] = this.crossing.shift();
        const [station, iface] = this.ports.get(to) ?? [];
        station?.receive(iface, from, bytes, this.nowMs);
      }
      const deadline = Math.min(...this.stations.map((station) => station.nextDeadline()));
      this.nowMs = Math.max(this.nowMs, Math.min(deadline, endMs));
      if (deadline > endMs) return;
      for (const station of this.stations) station.onTime(this.nowMs);
    }
  }

  /** Delivers a batch to g. With `mayBeFast` it tries the fast path first, as the batched sockets do. */
  give(iface, from, batch, mayBeFast) {
    const fast = mayBeFast ? this.g.fastPath : undefined;
    for (const datagram of batch) {
      const slot = Buffer.concat([Buffer.alloc(3), datagram, Buffer.alloc(30, 0x45)]);
      const exit = fast?.forward(iface, new DataView(slot.buffer, slot.byteOffset), 3, datagram.length);
      const bytes = slot.subarray(3, 3 + datagram.length);
      if (exit) {
        this.tookFast++;
        this.carry(exit.iface, exit.to >>> 0, bytes);
      } else {
        fast?.flushCounters();
        this.g.receive(iface, from, bytes, this.nowMs);
      }
    }
    fast?.flushCounters();
  }

  get seen() {
    const { matrix, throughput } = this.g.gateway.statistics;
    const seen = [
      this.sent.splice(0),
      this.g.report(this.nowMs),
      matrix.saved?.report,
      throughput.saved?.report,
    ];
    return JSON.stringify(seen, (_, value) => (typeof value === 'bigint' ? String(value) : value), 1);
  }
}

const mostly = (usual, ...rare) =>
  fc.oneof(
    { arbitrary: usual, weight: 8 * rare.length },
    ...rare.map((each) => ({ arbitrary: each, weight: 1 })),
  );

function eventsOf(topology) {
  const addressesOf = (node) => node.attachments.map(({ address }) => address);
  const nodes = [...topology.nodes.values()];
  const hosts = fc.constantFrom(...nodes.filter(({ kind }) => kind === 'host').flatMap(addressesOf));
  const own = fc.constantFrom(...addressesOf(topology.nodes.get('g')));
  const station = fc.constantFrom(...nodes.flatMap(addressesOf));
  const odd = fc.constantFrom(
    ...['0.0.0.1', '10.9.9.9', '99.0.0.1', '224.0.0.1', '255.255.255.255'].map(toAddress),
  );
  const address = mostly(hosts, own, station, odd);
  const whole = fc
    .record({
      source: address,
      destination: address,
      protocol: mostly(fc.constantFrom(1, 17, 253), fc.constantFrom(3, 8, 254), fc.nat(255)),
      ttl: mostly(fc.integer({ min: 2, max: 255 }), fc.nat(2)),
      identification: fc.nat(0xffff),
      typeOfService: fc.nat(255),
      dontFragment: fc.boolean(),
      moreFragments: mostly(fc.constant(false), fc.boolean()),
      fragmentOffset: mostly(fc.constant(0), fc.nat(3)),
      options: mostly(
        fc.constant(undefined),
        hosts.map((to) => emitSourceRoute([to], false)),
      ),
      // In an ICMP datagram, the filler 15 makes an information request.
      payload: fc
        .tuple(mostly(fc.nat(40), fc.constantFrom(555, 556, 557, 1480, 1481)), fc.constantFrom(0, 8, 15))
        .map(([length, filler]) => Buffer.alloc(length, filler)),
    })
    .map(emitDatagram);
  const flipped = fc.tuple(whole, fc.nat(159)).map(([bytes, bit]) => {
    bytes[bit >> 3] ^= 1 << (bit & 7);
    return bytes;
  });
  const cut = fc.tuple(whole, fc.nat(30)).map(([bytes, length]) => bytes.subarray(0, length));
  const padded = whole.map((bytes) => Buffer.concat([bytes, Buffer.alloc(2)]));
  const run = fc.tuple(mostly(whole, flipped, cut, padded), fc.integer({ min: 1, max: 3 }));
  const batch = fc
    .array(run, { minLength: 1, maxLength: 60, size: 'max' })
    .map((runs) => runs.flatMap(([bytes, times]) => Array(times).fill(bytes)));
  const faults = fc.oneof(
    fc.constant({}),
    fc.constant({ paused: true }),
    own.map((address) => ({ down: [address] })),
    fc
      .record({
        address: own,
        peer: fc.oneof(fc.constant(0), station),
        direction: fc.constantFrom('in', 'out', 'both'),
      })
      .map((one) => ({ cuts: [one] })),
    own.map((address) => ({ impairments: [{ ...NO_IMPAIRMENT, address, delayMs: 50, lossPercent: 20 }] })),
    fc
      .record({ address: own, peer: station })
      .map((ends) => ({ peerImpairments: [{ ...NO_IMPAIRMENT, ...ends, delayMs: 50, lossPercent: 20 }] })),
  );
  const event = fc.record({
    faults: fc.option(faults, { freq: 2 }),
    waitMs: fc.constantFrom(0, 0, 20, 4000),
    iface: fc.nat(4),
    from: station,
    batch,
  });
  return fc.array(event, { minLength: 4, maxLength: 8 });
}

test.each([
  ['ggp', 30, true],
  ['ien109', 10, true],
  ['ien196', 3, true],
  ['srip', 5, true],
  ['static', 5, true],
  ['ien30', 2, false],
])(
  "under %s, the fast path gives exactly the general path's bytes, counters and traps",
  (protocol, numRuns, isTaken) => {
    const topology = catenetOf(protocol);
    let tookFast = 0;
    const property = fc.property(eventsOf(topology), (events) => {
      const [general, fast] = [false, true].map((mayBeFast) => {
        const catenet = new Catenet(topology);
        catenet.wait(8000);
        const seen = events.map(({ faults, waitMs, iface, from, batch }) => {
          if (faults) catenet.g.command({ ...NO_FAULTS, ...faults }, catenet.nowMs);
          catenet.wait(waitMs);
          catenet.give(iface, from, batch, mayBeFast);
          return catenet.seen;
        });
        tookFast += catenet.tookFast;
        return seen.join('\n');
      });
      expect(fast).toBe(general);
    });
    fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
    if (isTaken) expect(tookFast).toBeGreaterThan(10 * numRuns);
    else expect(tookFast).toBe(0);
  },
);

test('the fast path gives the same checksum for any header sum, and counts correctly when its flow cache overflows', () => {
  const topology = catenetOf('ggp');
  const [ha, hc] = ['ha', 'hc'].map((name) => topology.nodes.get(name).attachments[0].address);
  const payload = Buffer.alloc(0);
  const all = Array.from({ length: 0x10000 }, (_, identification) =>
    emitDatagram({ source: ha, destination: hc, protocol: 17, identification, payload }),
  );
  // The edge cases: a carry wraps around, or a checksum of zero can be written in two ways.
  const edges = all.filter((bytes) => [0, 1, 0xfe, 0xff].includes(bytes[10]));
  const zero = Buffer.from(all.find((bytes) => bytes.readUInt16BE(10) === 0)).fill(0xff, 10, 12);
  const pairs = Array.from({ length: 600 }, (_, each) =>
    emitDatagram({ source: ha + (each % 300), destination: hc, protocol: 17, payload }),
  );
  const batch = [...edges, zero, ...pairs];
  const [general, fast] = [false, true].map((mayBeFast) => {
    const catenet = new Catenet(topology);
    catenet.wait(8000);
    catenet.give(0, ha, batch, mayBeFast);
    return catenet;
  });
  expect(fast.tookFast).toBe(batch.length);
  expect(fast.seen).toBe(general.seen);
});
