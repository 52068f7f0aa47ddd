import { copyFileSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { fetchReport, sendCommand } from '../../../node/management/polls';
import { bindUdp } from '../../../node/platform/system';
import { HmpClient } from '../../../node/runtime/hmp-client';
import { isControl } from '../../../node/runtime/sockets/control';
import { NO_FAULTS } from '../../../node/wire/command';
import { emitIcmp } from '../../../node/wire/icmp';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { datagram, ggp } from '../../support/bench';
import { eventually, launch } from '../../support/cli';
import { ROOT, scratch } from '../../support/files';
import { topologyOf } from '../../support/sim';

const PROGRAM = join(ROOT, 'dist/node.js');
// With these timers an interface stays up, so no test here depends on how soon a probe is answered.
const TOPOLOGY = topologyOf(`
defaults: { timers: { echo: 100ms, up: 1/1, down: 64/64 } }
nets: { a: { number: 128.9, mtu: 9000 }, b: { number: 192.5.1 } }
gateways: { g: { nets: { a: 128.9.0.1, b: 192.5.1.1 } } }
hosts:
  ha: { net: a, address: 128.9.0.9 }
  hb: { net: b, address: 192.5.1.9 }
  refused: { net: b, address: 192.5.1.8 }`);
const UNDERLAY = {
  '128.9.0.1': '127.0.1.1',
  '128.9.0.9': '127.0.1.9',
  '192.5.1.1': '127.0.2.1',
  '192.5.1.9': '127.0.2.9',
  // The kernel rejects a send to loopback's broadcast address.
  '192.5.1.8': '127.255.255.255',
};
const MANAGEMENT = '127.0.0.2';

const data = (number, more = {}, to = '192.5.1.9', size = 80) =>
  datagram('128.9.0.9', to, 17, Buffer.alloc(size, number), { identification: number, ttl: 9, ...more });
const ECHO = ggp('128.9.0.9', '128.9.0.1', { kind: 'echo' });
const poll = (identifier, more?) =>
  datagram(
    '128.9.0.9',
    '128.9.0.1',
    1,
    emitIcmp({ kind: 'echo', identifier, sequenceNumber: 0, data: Buffer.alloc(0) }),
    more,
  );
/** More data than any socket of a node can buffer: the kernel grants at most 8 MiB. */
const FLOOD = Array(1100).fill(data(0, {}, '99.0.0.1', 8000));

const start = (port, sockets, program = PROGRAM) => {
  const node = nodeConfig(TOPOLOGY, TOPOLOGY.nodes.get('g'));
  const config = { format: 1, role: 'node', node, seed: 1, port, management: MANAGEMENT, underlay: UNDERLAY };
  const env = { CATENET_CONFIG: JSON.stringify(config), CATENET_SOCKETS: sockets, NODE_PATH: '' };
  return launch(process.execPath, [program], { env });
};

/** Runs the real node program as gateway g. The test acts as its monitor and as both hosts. */
async function gateway(sockets, program?) {
  const monitor = await bindUdp('127.0.0.1', 0);
  const { port } = monitor.address();
  const [ha, hb] = await Promise.all(['127.0.1.9', '127.0.2.9'].map((address) => bindUdp(address, port)));
  const [atA, atB] = [[], []];
  ha.on('message', (bytes) => atA.push(bytes));
  hb.on('message', (bytes) => atB.push(bytes));
  const { child, output, done } = start(port, sockets, program);
  const exchange = new HmpClient(monitor).exchangeWith(MANAGEMENT, port);
  const report = () =>
    eventually(async () => (await fetchReport(exchange)) ?? Promise.reject(Error(output.stderr)));
  const numbers = (list) => Object.fromEntries(list.map(({ name, value }) => [name, Number(value)]));
  const lab = {
    port,
    output,
    atA,
    atB,
    tell: (faults) =>
      eventually(async () => expect(await sendCommand(exchange, { ...NO_FAULTS, ...faults })).toBe(true)),
    /** The gateway's own counters, and those of its interface on net a. */
    async counters() {
      const { counters, interfaces } = await report();
      // The gateway sends the same number of probes on both interfaces, and originates nothing else on b.
      const probes = numbers(interfaces[1].counters).originated;
      return { ...numbers(counters), ...numbers(interfaces[0].counters), probes };
    },
    send: (batch) =>
      Promise.all(batch.map((bytes) => new Promise((sent) => ha.send(bytes, port, '127.0.1.1', sent)))),
    /** The datagrams arrive while the process is frozen, and so all wait in its socket together. */
    async sendAtOnce(batch) {
      child.kill('SIGSTOP');
      await eventually(() => expect(readFileSync(`/proc/${child.pid}/stat`, 'utf8')).toMatch(/\) T /));
      await lab.send(batch);
      child.kill('SIGCONT');
    },
    async end() {
      child.kill('SIGKILL');
      await done;
      for (const socket of [monitor, ha, hb]) socket.close();
    },
  };
  try {
    await lab.tell({});
    await eventually(async () => expect((await report()).routes).toHaveLength(2));
  } catch (error) {
    await lab.end();
    throw error;
  }
  return lab;
}

/** Counts the GGP echo replies and the ICMP echo replies that a host has received. */
const repliesIn = (received) =>
  [3, 1].map((protocol) => received.filter((bytes) => bytes[9] === protocol && bytes[20] === 0).length);

const kernelDrops = (port) =>
  readFileSync('/proc/net/udp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/ +/))
    .filter(([, local]) => local?.startsWith('0101007F:') && parseInt(local.slice(9), 16) === port)
    .reduce((sum, fields) => sum + Number(fields.at(-1)), 0);

// Only Linux has more than one loopback address by default.
const onLinux = process.platform === 'linux' ? describe : describe.skip;

onLinux.each(['batched', 'dgram'])('on %s sockets', (sockets) => {
  let lab;
  beforeEach(async () => (lab = await gateway(sockets)));
  afterEach(() => lab.end());

  test('fast-path and other datagrams are forwarded in order, and a send that the kernel rejects loses only that datagram', async () => {
    const kinds = [{}, {}, { options: Buffer.of(1) }, {}, { moreFragments: true }];
    const numbers = Array.from({ length: 150 }, (_, number) => number);
    const isLost = (number) => number % 7 === 0;
    await lab.sendAtOnce(
      numbers.map((number) => data(number, kinds[number % 5], isLost(number) ? '192.5.1.8' : undefined)),
    );
    const expected = numbers
      .filter((number) => !isLost(number))
      .map((number) => data(number, { ...kinds[number % 5], ttl: 8 }));
    await eventually(() => expect(lab.atB.length).toBeGreaterThanOrEqual(expected.length));
    expect(lab.atB.map((bytes) => bytes.toString('hex'))).toEqual(
      expected.map((bytes) => bytes.toString('hex')),
    );
    expect(await lab.counters()).toMatchObject({ toForward: 150, forwarded: 150, droppedInput: 0 });

    // A tap sees what would otherwise take the fast path.
    const tap = connect(lab.port, MANAGEMENT);
    let tapped = Buffer.alloc(0);
    tap.on('data', (bytes) => (tapped = Buffer.concat([tapped, bytes]))).write(Buffer.of(128, 9, 0, 1, 0));
    await eventually(() => expect(tapped.length).toBeGreaterThan(0));
    await lab.send([data(200)]);
    await eventually(() => expect(tapped.includes(data(200))).toBe(true));
    tap.destroy();
  });

  test('an overload drops and counts data but no echo or poll, and a paused node counts nothing', async () => {
    // With `dgram`, one socket receives everything, so the node must drop data to reach the echoes. With
    // `batched`, control traffic has its own socket, which works even while the data socket is full.
    const control = [ECHO, poll(0)];
    const small = Array(30).fill(data(0, {}, '99.0.0.1'));
    const batch =
      sockets === 'batched'
        ? [...FLOOD, ...FLOOD.slice(0, 9).flatMap(() => [...small, ...control])]
        : [...FLOOD.slice(0, 9).flatMap((bytes) => [bytes, bytes, ...control]), ...FLOOD];
    await lab.sendAtOnce(batch);
    await eventually(() => expect(repliesIn(lab.atA)).toEqual([9, 9]));
    const before = await eventually(async () => {
      const counters = await lab.counters();
      const { droppedInput, toForward, forGateway, probes } = counters;
      expect(droppedInput + toForward + forGateway).toBe(batch.length + probes);
      return counters;
    });
    const byKernel = kernelDrops(lab.port);
    expect(byKernel).toBeGreaterThan(0);
    expect(before.droppedInput)[sockets === 'batched' ? 'toBe' : 'toBeGreaterThan'](byKernel);
    expect(before['dropped.netUnreachable']).toBe(before.toForward);

    await lab.tell({ paused: true });
    await lab.sendAtOnce(FLOOD);
    await lab.tell({});
    await lab.send([data(1)]);
    await eventually(() => expect(lab.atB).toHaveLength(1));
    expect(await lab.counters()).toMatchObject({
      droppedInput: before.droppedInput,
      toForward: before.toForward + 1,
    });
  });
});

onLinux('the choice of sockets', () => {
  const file = scratch();
  const withoutKoffi = () => file('node.js');
  beforeAll(() => copyFileSync(PROGRAM, withoutKoffi()));

  test('without koffi a node uses node:dgram, says why, and forwards', async () => {
    const lab = await gateway('', withoutKoffi());
    try {
      await lab.send([data(1)]);
      await eventually(() => expect(lab.atB).toHaveLength(1));
      await eventually(() => expect(lab.output.stdout).toMatch(/sockets: node:dgram, as .*koffi/));
    } finally {
      await lab.end();
    }
  });

  test.each([
    ['batched', /CATENET_SOCKETS is batched, but .*koffi/],
    ['quick', /CATENET_SOCKETS is "quick": it has to be one of auto, batched, dgram/],
  ])('CATENET_SOCKETS=%s is refused when those sockets are not available', async (sockets, message) => {
    expect(await start(0, sockets, withoutKoffi()).done).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
  });

  test("by default the kernel's filter selects the same control datagrams as isControl, even when the data socket is full", async () => {
    const to = (destination, protocol) => datagram('128.9.0.9', destination, protocol, Buffer.alloc(8));
    const ports = (protocol, source, target, destination = '128.9.0.1', more?) => {
      const payload = Buffer.of(source >> 8, source, target >> 8, target, 0, 0, 0, 0);
      return datagram('128.9.0.9', destination, protocol, payload, more);
    };
    // OSPF, BGP in both directions, RIP and BFD.
    const ofRouters = [
      to('128.9.0.1', 89),
      ports(6, 40000, 179),
      ports(6, 179, 40000),
      ports(17, 520, 520),
      ports(17, 49152, 3784),
    ];
    const toGroups = [to('224.0.0.5', 89), ports(17, 520, 520, '224.0.0.9')];
    const control = [
      ...ofRouters,
      ...toGroups,
      ECHO,
      poll(0),
      to('128.9.0.1', 1),
      to('128.9.0.1', 8),
      to('128.9.0.1', 254),
      to('128.9.0.9', 3),
    ];
    // The gateway does not count multicast, so this is not sent to it.
    const toOtherGroup = to('224.0.1.5', 89);
    const others = [
      poll(1),
      poll(0, { fragmentOffset: 1 }),
      poll(0, { options: Buffer.alloc(8) }),
      poll(0).subarray(0, 25),
      datagram('128.9.0.9', '128.9.0.1', 1, Buffer.of(3, 0, 0, 0, 0, 0, 0, 0)),
      to('128.9.0.1', 253),
      to('128.8.0.1', 3),
      ports(6, 40000, 520),
      ports(17, 179, 179),
      ports(6, 40000, 179, '128.8.0.1'),
      ports(17, 520, 520, '128.9.0.1', { fragmentOffset: 1 }),
      Buffer.alloc(0),
    ];
    const picks = (bytes) => isControl(bytes, TOPOLOGY.nets.get('a'));
    expect([...control, ...others, toOtherGroup].filter(picks)).toEqual(control);

    const lab = await gateway('');
    try {
      const filler = Array(30).fill(Buffer.alloc(0));
      await lab.sendAtOnce([...FLOOD, ...filler, ...control, ...others]);
      await eventually(async () => {
        const counters = await lab.counters();
        const { toForward, ipErrors, droppedInput } = counters;
        // Only one of the control datagrams is not for the gateway itself.
        expect(toForward - 1 + ipErrors + droppedInput).toBe(FLOOD.length + filler.length + others.length);
        expect(counters.forwarded).toBe(1);
      });
    } finally {
      await lab.end();
    }
  });
});
