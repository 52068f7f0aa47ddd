// A router's node on a real kernel, without a daemon. iproute2 is the independent reader of the same table.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatAddress, toAddress } from '../../node/wire/address';
import { parseIcmp } from '../../node/wire/icmp';
import { parseDatagram } from '../../node/wire/ip';
import { formatPrefix } from '../../node/wire/prefix';
import { Bench, datagram } from '../support/bench';
import { describeWithNetns } from '../support/netns';
import { ROUTER } from '../support/router';

describeWithNetns("a router's kernel", () => {
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'catenet-kernel-'));
    const entryPoints = [join(__dirname, 'kernel-driver.ts')];
    buildSync({ entryPoints, bundle: true, platform: 'node', outfile: join(folder, 'driver.js') });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  const run = (...steps) =>
    JSON.parse(
      execFileSync('unshare', ['-Urn', process.execPath, join(folder, 'driver.js')], {
        input: JSON.stringify({ config: ROUTER, steps }),
        env: { ...process.env, NODE_PATH: join(__dirname, '../../node_modules') },
        encoding: 'utf8',
        maxBuffer: 1 << 26,
        timeout: 60_000,
      }),
    );

  /** Our table, without the router's own addresses. */
  const ours = ({ table }) =>
    Object.fromEntries(
      table.routes
        .filter(({ type }) => type !== 'local')
        .map((route) => [
          formatPrefix(route),
          route.nextHops.map(({ iface, address }) => `${formatAddress(address)} eth${iface}`).join() ||
            route.type,
        ]),
    );

  /** The same from `ip -json route`, which lists a prefix's routes with the lowest metric first. */
  function theirs({ listed }) {
    const table = {};
    for (const route of listed) {
      const prefix = route.dst === 'default' ? '0.0.0.0/0' : route.dst.replace(/^[\d.]+$/, '$&/32');
      const hops = (route.nexthops ?? [route]).filter(({ flags }) => !flags.includes('dead'));
      const text = route.type ?? hops.map(({ gateway = '0.0.0.0', dev }) => `${gateway} ${dev}`).join();
      if (text) table[prefix] ??= text;
    }
    return table;
  }

  const changedIn = ({ table }, step) => table.changes.filter(({ atMs }) => atMs === step).map(formatPrefix);

  const ROUTES = [
    'route add default via 10.0.1.2',
    'route add 10.1.0.0/16 nexthop via 10.0.1.2 nexthop via 10.0.2.2',
    'route add 10.2.0.0/16 via 10.0.1.2 metric 20',
    'route add 10.2.0.0/16 via 10.0.2.2 metric 10',
    'nexthop add id 1 via 10.0.1.2 dev eth0',
    'nexthop add id 2 via 10.0.2.2 dev eth1',
    'nexthop add id 3 group 1/2',
    'route add 10.3.0.0/24 nhid 3',
    'route add 10.3.1.7 nhid 2',
    'route add blackhole 10.4.0.0/16',
    'route add unreachable 10.5.0.0/16',
    'route add prohibit 10.6.0.0/16',
    'route add 10.7.0.0/16 via 10.0.1.2 table 7',
  ];
  const BOTH = '10.0.1.2 eth0,10.0.2.2 eth1';

  test('its table is the one that iproute2 lists, also after changes that have no notice', () => {
    const results = run(
      { ip: ROUTES },
      { down: ['10.0.2.1'] },
      { down: [] },
      { ip: ['nexthop del id 1'] },
      { ip: ['address del 10.0.1.1/24 dev eth0'] },
      { ip: ['link del eth1'], down: ['10.0.2.1'] },
    );
    for (const result of results) expect(ours(result)).toEqual(theirs(result));
    const [all, down, up, noObject, noAddress] = results;
    expect(ours(all)).toMatchObject({
      '10.1.0.0/16': BOTH,
      '10.2.0.0/16': '10.0.2.2 eth1',
      '10.3.0.0/24': BOTH,
      '10.4.0.0/16': 'blackhole',
    });
    expect(changedIn(down, 2).sort()).toEqual(
      ['10.0.2.0/30', '10.1.0.0/16', '10.2.0.0/16', '10.3.0.0/24', '10.3.1.7/32'].sort(),
    );
    expect(ours(down)).toMatchObject({ '10.1.0.0/16': '10.0.1.2 eth0', '10.2.0.0/16': '10.0.1.2 eth0' });
    expect(ours(up)['10.1.0.0/16']).toBe(BOTH);
    expect(changedIn(noObject, 4)).toEqual(['10.3.0.0/24']);
    expect(changedIn(noAddress, 5)).toContain('0.0.0.0/0');
  });

  test('nexthop objects are read although the kernel does not expand them', () => {
    const [result] = run({ sysctl: { nexthop_compat_mode: '0' }, ip: ROUTES });
    expect(ours(result)).toMatchObject({ '10.3.0.0/24': BOTH, '10.3.1.7/32': '10.0.2.2 eth1' });
  });

  test('it reports that forwarding is off, and policy rules, and dates the change', () => {
    const [before, off, ruled] = run(
      {},
      { sysctl: { 'conf/eth1/forwarding': '0' } },
      { ip: ['rule add to 10.9.0.0/16 blackhole'] },
    );
    expect(before.table).toMatchObject({ notForwarding: [], hasPolicyRules: false });
    expect(off.table).toMatchObject({ notForwarding: [1], hasPolicyRules: false });
    expect(off.table.olderMs).toBeGreaterThan(before.table.olderMs);
    expect(ruled.table.hasPolicyRules).toBe(true);
  });

  test('more notices than the socket holds lose no route, and a table past the limit is refused', () => {
    const adding = (first, count) =>
      Array.from({ length: count }, (_, at) => `route add ${formatAddress(first + at)} via 10.0.1.2`);
    const [large, tooLarge] = run({ ip: adding(0x0b00_0000, 9990) }, { ip: adding(0x0c00_0000, 10) });
    expect(ours(large)).toEqual(theirs(large));
    expect(large.table.problem).toBe('');
    expect(tooLarge.table).toMatchObject({ routes: [], problem: expect.stringContaining('10004 routes') });
  });

  test("it answers a host's poll with a valid checksum", () => {
    const [poll] = new Bench('ha').at(20_000).take();
    const arrive = [[0, '10.0.1.9', datagram('10.0.1.9', '10.0.1.1', 1, poll.ip.payload).toString('hex')]];
    const [{ sent }] = run({ arrive });
    const { payload } = parseDatagram(Buffer.from(sent[0].bytes, 'hex')).value;
    expect(parseIcmp(payload)).toMatchObject({ ok: true, value: { kind: 'echo-reply' } });
  });

  test('it forwards to the next hop, counts its drops, and chooses the source of an echo', () => {
    const fromHost = (to, more?) => [
      0,
      '10.0.1.9',
      datagram('10.0.1.9', to, 253, Buffer.alloc(700), more).toString('hex'),
    ];
    const echo = (id, to) => ({ command: { kind: 'echo', id, to: toAddress(to), size: 8, ttl: 9 } });
    const [forwarded, sourced, unsent] = run(
      {
        ip: ['address add 10.255.0.1/32 dev lo', 'route add 10.2.0.0/16 via 10.0.2.2 src 10.255.0.1'],
        arrive: [
          fromHost('10.2.0.1'),
          fromHost('10.2.0.1', { ttl: 1 }),
          fromHost('10.2.0.1', { dontFragment: true }),
          fromHost('10.9.0.1'),
        ],
      },
      echo(1, '10.2.0.1'),
      echo(2, '10.9.0.1'),
    );
    const summary = ({ sent }) =>
      sent.map(({ to, bytes }) => {
        const { source, protocol, payload } = parseDatagram(Buffer.from(bytes, 'hex')).value;
        return `${formatAddress(source)} by ${to}: ${protocol === 1 ? `icmp ${payload[0]}/${payload[1]}` : 'flow'}`;
      });
    expect(summary(forwarded)).toEqual([
      '10.0.1.1 by 10.0.1.9: icmp 11/0',
      '10.0.1.1 by 10.0.1.9: icmp 3/4',
      '10.0.1.1 by 10.0.1.9: icmp 3/0',
      '10.0.1.9 by 10.0.2.2: flow',
      '10.0.1.9 by 10.0.2.2: flow',
    ]);
    expect(forwarded.counters).toMatchObject({
      forwarded: 1,
      fragmented: 1,
      'dropped.ttl': 1,
      'dropped.tooBig': 1,
      'dropped.netUnreachable': 1,
    });
    expect(summary(sourced)).toEqual(['10.255.0.1 by 10.0.2.2: icmp 8/0']);
    expect(unsent.echoes.map(({ outcome }) => outcome)).toEqual(['waiting', 'unsent']);
  });
});
