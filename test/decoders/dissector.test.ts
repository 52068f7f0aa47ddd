// Tests wireshark/catenet.lua in tshark, on bytes derived from the message formats and on captures of runs.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { emitDatagram } from '../../node/wire/ip';
import { fileHeader, packetBlock } from '../../orchestrator/capture/pcapng';
import { hex } from '../support/bench';
import { catenetOk } from '../support/cli';
import { ROOT, scenarioText, scratch } from '../support/files';
import { DAEMON_MESSAGES } from '../support/router';

const file = scratch();
const describeWithDecoders = process.env.CATENET_TEST_DECODERS_LACK ? describe.skip : describe;
const [INFO, PROBLEM] = ['_ws.col.Info', '_ws.expert.message'];

/** Returns the requested fields of each packet. Booleans become 1 or 0, as tshark before 4.2 prints them. */
function tshark(bytes, fields, ...flags) {
  const script = `lua_script:${join(ROOT, 'wireshark/catenet.lua')}`;
  const args = ['-X', script, '-o', 'ip.check_checksum:TRUE', '-T', 'fields', ...flags];
  const { status, stdout, stderr } = spawnSync(
    'tshark',
    ['-n', '-r', file('c.pcapng', bytes), ...args, ...fields.flatMap((field) => ['-e', field])],
    { encoding: 'utf8', maxBuffer: 1 << 26 },
  );
  if (status !== 0 || /lua/i.test(stderr)) throw new Error(stderr);
  const lines = stdout
    .replace(/\bTrue\b/g, '1')
    .replace(/\bFalse\b/g, '0')
    .split('\n')
    .slice(0, -1);
  return lines.map((line) =>
    Object.fromEntries(line.split('\t').flatMap((value, at) => (value ? [[fields[at], value]] : []))),
  );
}

const datagram = (protocol, payload, more = {}) =>
  emitDatagram({ source: 0x0a000001, destination: 0x0a000002, protocol, payload, ...more });

const pcapng = (datagrams) =>
  Buffer.concat([
    fileHeader('net', Buffer.alloc(0)),
    ...datagrams.map((bytes) => packetBlock({ clockMs: 0, bytes })),
  ]);

const QUOTED = '45000034 00010000 1efd0000 0a000009 0b000007 0000000100000002';
const PROTOCOLS = { ggp: 3, egp: 8, xnet: 15, hmp: 20, flow: 253, srip: 254 };

const DONT_FRAGMENT = { dontFragment: true };

/** Each row has the protocol, the message's bytes, the expected Info column and fields, and any fields of the IP header. */
// prettier-ignore
const MESSAGES = [
  ['ggp', '08000000', 'Echo', { type: '8' }],
  ['ggp', '0a00 0102', 'Nak seq=258', { seq: '258' }],
  ['ggp', '0c00 0007 01 02  00 02 0a 8009  03 01 c00501', 'Update seq=7 need-update: 10 128.9 at 0, 192.5.1 at 3',
    { generation: 'rfc823', need_update: '1', distance: '0,3', net: '10.0.0.0,128.9.0.0,192.5.1.0' }],
  ['ggp', '0100 0001 82 00 00', 'Update seq=1 need-update: 1 at 0, 2 at 0', { generation: 'ien109', need_update: '1', net_count: '2' }],
  ['ggp', '0100 0009 03 00 7f 02', 'Update seq=9: 1 at 0, 3 at 2', { generation: 'ien109', need_update: '0', net_count: '3' }],
  ['ggp', '0100 0009 01 00', 'Update seq=9: 1 at 0', { generation: 'ien109', need_update: '0' }],
  // Older versions of catenet gave need-update a byte of its own.
  ['ggp', '0100 0009 00 01 00', 'Update seq=9: 1 at 0', { generation: 'ien109', need_update: '0' }],
  ['ggp', '0100 0009 01 03 00 7f 02', 'Update seq=9 need-update: 1 at 0, 3 at 2',
    { generation: 'ien109', net: '1.0.0.0,3.0.0.0', unreachable_net: '2.0.0.0' }],
  ['ggp', '0100 0009 03 00 7f 02', 'Update seq=9: 1 at 0, 3 at 2', { generation: 'ien30', distance: '0,2' }, DONT_FRAGMENT],
  ['ggp', '0100 0009 01 00', 'Update seq=9: 1 at 0', { generation: 'ien30' }, DONT_FRAGMENT],
  ['ggp', '0d00 0002 00 0001  02 02 0a000003 0a000004 0001 8009', 'Update seq=2: 128.9 at 2 via 10.0.0.3+10.0.0.4',
    { generation: 'ien196', next_hop: '10.0.0.3,10.0.0.4' }],
  ['ggp', `03 01 0000 ${QUOTED}`, 'Unreachable (host) for 11.0.0.7', { generation: 'ien109', code: '1', protocol: '253' }],
  ['ggp', `05 00 0000 0a000003 ${QUOTED}`, 'Redirect to 10.0.0.3 for 11.0.0.7', { quoted_src: '10.0.0.9' }],
  ['ggp', '03 fd 0a000003 00', 'Unreachable at 10.0.0.3 (net)', { generation: 'ien30', code: '0', protocol: '253' }],
  ['ggp', '05 01 0a000003', 'Redirect to 10.0.0.3', { generation: 'ien30', gateway: '10.0.0.3' }],
  ['ggp', '09000000 0a000003', 'Probe through 10.0.0.3', { generation: 'ien30' }],
  ['ggp', '0700 001a abcd 0b000001', 'Source-addressed pointer=26, 1 to go', { address: '11.0.0.1', data: 'abcd' }],
  ['ggp', 'ff00 00fd 0002', 'Plug-in message, 2 bytes', { generation: 'plugin', checksum_good: '1' }],
  ['egp', '02 01 00 01 6226 0001 0007  01 00 0a000000  010005 02 00 01 8009 01 02 04 c00501',
    'Update AS=1 seq=7 (up): 10.1.0.5 has 128.9 at 0, 4 192.5.1 at 1',
    { gateway: '10.1.0.5', net: '128.9.0.0,4.0.0.0,192.5.1.0', checksum_good: '1' }],
  ['egp', '02 03 00 01 fd5d 0002 0006 001e 0078', 'Request AS=2 seq=6 (active)', { hello_interval: '30', poll_interval: '120' }],
  ['hmp', '04 64 00 00 0001 1234 e366 06 00', 'Poll seq=1: Routing', { password: '4660', wanted: '6', checksum_good: '1' }],
  ['hmp', '04 06 00 00 0005 0001 1a83 03eb  02 c0 0a010005 80090001  01 80 0a020019  03 0a0000 80090000 c005010101',
    'Routing seq=5 poll=1: 10 at 0, 128.9 at 0, 192.5.1 at 1',
    { interface: '10.1.0.5,128.9.0.1', interface_up: '1,1', neighbor: '10.2.0.25', via: '0,0,1', checksum_good: '1' }],
  ['hmp', '04 01 00 00 0001 0000 edf8 03eb  000b 0002 0007 0001 0a00 0002 0000 0000 0000 0000 0000 0003',
    'Trap seq=1: neighbor-down 10.0.0.2', { trap_id: '7', trap_count: '3' }],
  ['hmp', '04 02 00 00 0001 0001 681b 03eb 0000 0005 0000 0009 0000 0000 0000 0000 0000  00 01 80 02 0003 0004 05dc 0a000001 00',
    'Status seq=1 poll=1', { update_seq: '9', interface: '10.0.0.1', interface_up: '1', queued: '2', buffer_bytes: '1500' }],
  ['hmp', '04 03 00 00 0001 0001 ee01 03eb 0001 0000 0001 0000 0000  0a000002 0001 0002 0000 0003 0000 0000 00000004',
    'Throughput seq=1 poll=1', { neighbor: '10.0.0.2', updates_received: '2', forwarded: '3', bytes_out: '4' }],
  ['hmp', '04 04 00 00 0001 0001 e1fb 03eb 0000 0001 0001  0a000001 0b000002 01 00 00000006 00000008',
    'Traffic matrix seq=1 poll=1', { dst: '11.0.0.2', there: '6', back: '8' }],
  ['xnet', '1234 0200 1c6e 01 46 0002 0400 c0150a00', 'Examine ACK seq=2 pid=1: 4 bytes at 0x0200',
    { seq: '2', ack: '1', cannot: '0', opcode: '6', data: 'c0150a00', checksum_good: '1' }],
  ['flow', 'fefa 0003 00000102', 'Flow 3 seq=258', { id: '3', seq: '258', checksum_good: '1' }],
  ['flow', 'd8e9 0005 00000001 000000002710', 'Flow 5 seq=1', { held_back: '10000', checksum_good: '1' }],
  ['flow', 'fefb 0003 00000102', 'Flow 3 seq=258 [bad checksum]', { checksum_good: '0' }],
  ['srip', '18 0b ad51da52 19 05 0b000000 02 0a000003', 'Frame 3, Table-entry seq=5: 11.0.0.0 at 2 via 10.0.0.3',
    { frame_seq: '3', version: '1', type: '9', hops: '2', checksum_good: '1' }],
  ['srip', '27 00 00000000', 'Frame 4 PUSH SYN ACK [bad checksum]', { syn: '1', checksum_good: '0' }],
].map(([name, text, info, fields, header]) => ({
  header,
  protocol: PROTOCOLS[name],
  payload: hex(text),
  fields: { [INFO]: info, ...Object.fromEntries(Object.entries(fields).map(([key, value]) => [`${name}.${key}`, value])) },
}));

describeWithDecoders("Wireshark's dissector", () => {
  test('reads each message, and tells the generations apart', () => {
    const names = [...new Set(MESSAGES.flatMap(({ fields }) => Object.keys(fields)))];
    const bytes = pcapng(
      MESSAGES.map(({ protocol, payload, header }) => datagram(protocol, payload, header)),
    );
    expect(tshark(bytes, names)).toMatchObject(MESSAGES.map(({ fields }) => fields));
  });

  // Beside each capture is what the dissector of the same version made of it.
  test.each(['ien109', 'ien30'])("reads an older version's capture of %s as that version did", (name) => {
    const path = join(ROOT, 'test/decoders/older-captures', name);
    const fields = [INFO, 'ggp.generation', 'ggp.need_update', 'ggp.net_count', 'ggp.net', PROBLEM];
    const updates = tshark(readFileSync(`${path}.pcapng`), fields, '-Y', 'ggp.type == 1');
    expect(updates.map((update) => Object.values(update).join('\t'))).toEqual(
      readFileSync(`${path}.txt`, 'utf8').trimEnd().split(/\r?\n/),
    );
  });

  test('says that a message is cut short or damaged, with no Lua error', () => {
    const cut = MESSAGES.flatMap(({ protocol, payload }) =>
      Array.from(payload, (_, at) => datagram(protocol, payload.subarray(0, at))),
    );
    // The IP header still has the full length, as in a capture with a short snapshot length.
    const snapped = MESSAGES.flatMap(({ protocol, payload }) =>
      Array.from(payload, (_, at) => {
        const whole = datagram(protocol, payload);
        const block = packetBlock({ clockMs: 0, bytes: whole.subarray(0, 20 + at) });
        block.writeUInt32LE(whole.length, 24);
        return block;
      }),
    );
    const damaged = MESSAGES.flatMap(({ protocol, payload }) =>
      [0, 255].flatMap((byte) =>
        Array.from(payload, (_, at) => datagram(protocol, Buffer.from(payload).fill(byte, at, at + 1))),
      ),
    );
    const packets = tshark(Buffer.concat([pcapng([...cut, ...damaged]), ...snapped]), [INFO, PROBLEM]);
    expect(packets).toHaveLength(cut.length + damaged.length + snapped.length);
    expect(packets.filter((packet) => /lua|exception|bug/i.test(packet[PROBLEM] ?? ''))).toEqual([]);
    expect(packets.slice(-snapped.length).filter((packet) => packet[PROBLEM])).toEqual([]);
    expect(packets).toContainEqual({ [INFO]: 'Nak [truncated]', [PROBLEM]: 'The message ends too soon' });
  });

  test('finds nothing wrong with a first fragment, or with what an ICMP error quotes', () => {
    const start = hex('1234 0003 00000102');
    const first = datagram(253, start, { moreFragments: true });
    const quoted = datagram(253, Buffer.concat([start, Buffer.alloc(8)])).subarray(0, 28);
    const error = datagram(1, Buffer.concat([hex('0300 e9c6 00000000'), quoted]));
    expect(tshark(pcapng([first, error]), [INFO, PROBLEM, 'flow.seq'], '-o', 'ip.defragment:FALSE')).toEqual([
      { [INFO]: 'Flow 3 seq=258', 'flow.seq': '258' },
      { [INFO]: 'Destination unreachable (Network unreachable)', 'flow.seq': '258' },
    ]);
  });

  test('finds no problem in the output of `run --pcap`, with any protocol', async () => {
    const scenarios = ['ggp', 'ien109', 'ien30', 'ien196', 'srip'].map((protocol) => {
      const topology = `{ defaults: { protocol: ${protocol} }, nets: { a: {}, ${protocol}: { mtu: 300 }, b: {} },
        gateways: { g1: { nets: [a, ${protocol}] }, g2: { nets: [${protocol}, b] } }, hosts: { h1: { net: a }, h2: { net: b } } }`;
      const steps = [
        'expect: { converged: true }',
        'send: { from: h1, to: h2, count: 3, size: 700 }',
        'send: { from: h1, to: 99.0.0.1, count: 1 }',
        'wait: 1s',
      ];
      return file(`${protocol}.yaml`, scenarioText(steps, topology));
    });
    const worked = ['exterior', 'xnet', 'link-state'].map((name) => join(ROOT, `scenarios/${name}.yaml`));
    await catenetOk('run', ...scenarios, ...worked, '--backend=sim', '--pcap', file('out'), '--management');
    const files = readdirSync(file('out'), { recursive: true }).filter((name) => name.endsWith('.pcapng'));
    const fields = ['ip.checksum.status', '_ws.col.Protocol', PROBLEM];
    const all = Buffer.concat(files.map((name) => readFileSync(file(`out/${name}`))));
    const packets = tshark(all, fields);
    const distinct = (field) => [...new Set(packets.flatMap((packet) => packet[field] ?? []))].sort();

    expect(distinct(PROBLEM).filter((text) => !text.startsWith('"Time To Live" only'))).toEqual([]);
    expect(distinct('ip.checksum.status')).toEqual(['1', '1,1']);
    expect(distinct('_ws.col.Protocol').join(' ')).toBe(
      'EGP FLOW GGP GGP/ien109 GGP/ien196 GGP/ien30 GGP/plugin ICMP IPv4 SRIP XNET',
    );
    const named = ['frame.interface_name', 'ip.src_host', 'ip.dst_host', 'flow.seq'];
    const flow = tshark(readFileSync(file('out/srip/srip.pcapng')), named, '-N', 'n', '-Y', 'flow');
    expect(flow.map((packet) => Object.values(packet).join(' '))).toEqual(
      ['0', '1', '2'].map((number) => `srip h1 h2 ${number}`),
    );
  });
});

describeWithDecoders("beside real routers' protocols", () => {
  test('Wireshark decodes them itself, and each copy of a multicast datagram names its receiver', () => {
    const net = { number: 0x0a000000, prefixLength: 24, members: new Map() };
    const blocks = DAEMON_MESSAGES.map(([text, protocol, bytes]) => {
      const more = text.startsWith('ospf') ? { destination: 0xe0000005 } : {};
      return packetBlock(
        { clockMs: 0, from: 'r1', to: 'r2', bytes: datagram(protocol, hex(bytes), more) },
        net,
      );
    });
    const rows = tshark(Buffer.concat([pcapng([]), ...blocks]), ['frame.protocols', 'frame.comment']);
    expect(rows.map((row) => Object.values(row).join(' ').replace('raw:ip:', ''))).toEqual([
      'ospf the copy from r1 to r2',
      'ospf the copy from r1 to r2',
      'udp:rip',
      'udp:rip',
      'tcp',
      'tcp:bgp',
      'igmp:igmp',
      'etherip:eth:ethertype:arp',
      'udp:data',
    ]);
  });
});
