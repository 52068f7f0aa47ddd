// Checks the simulator's datagrams with independent decoders: tshark and tcpdump.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { writeChecksum } from '../../node/wire/checksum';
import { SimLab } from '../../orchestrator/backends/sim/lab';
import { readYaml } from '../../orchestrator/input/yaml';
import { readScenario } from '../../orchestrator/scenario/load';
import { runSteps } from '../../orchestrator/scenario/runner';
import { hex } from '../support/bench';
import { ROOT, scratch } from '../support/files';

const file = scratch();
const describeWithDecoders = process.env.CATENET_TEST_DECODERS_LACK ? describe.skip : describe;

/** Runs files from scenarios/, and returns each datagram with the name of the net that it crossed. */
async function capture(...names) {
  const datagrams = [];
  for (const name of names) {
    const scenario = readScenario(readYaml(join(ROOT, 'scenarios', `${name}.yaml`)));
    const lab = new SimLab(scenario.topology, 1);
    lab.tap = (net, bytes) => datagrams.push({ net, bytes });
    expect(await runSteps(scenario, lab, { onStep() {} })).toBe(true);
  }
  return datagrams;
}

/** The classic pcap format, with link type 101: bare IP. */
function pcap(datagrams) {
  const records = datagrams.flatMap(({ bytes }) => {
    const head = Buffer.alloc(16);
    for (const at of [8, 12]) head.writeUInt32BE(bytes.length, at);
    return [head, bytes];
  });
  return Buffer.concat([hex('a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065'), ...records]);
}

function tcpdump(datagrams) {
  const { status, stdout, stderr } = spawnSync('tcpdump', ['-n', '-v', '-r', '-'], {
    input: pcap(datagrams),
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  if (status !== 0) throw new Error(stderr);
  return stdout
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** The distinct values of these fields, among the packets that pass the filter. */
function tshark(datagrams, filter, ...fields) {
  const args = [
    '-o',
    'ip.check_checksum:TRUE',
    '-Y',
    filter,
    '-T',
    'fields',
    '-E',
    'separator=/s',
    ...fields.flatMap((field) => ['-e', field]),
  ];
  const { status, stdout, stderr } = spawnSync(
    'tshark',
    ['-n', '-r', file('c.pcap', pcap(datagrams)), ...args],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(stderr);
  return [
    ...new Set(
      stdout
        .split('\n')
        .map((line) => line.trim().replace(/ +/g, ' '))
        .filter(Boolean),
    ),
  ];
}

describeWithDecoders('tshark', () => {
  test('finds every checksum good, and no problem except one option that a scenario corrupts on purpose', async () => {
    const datagrams = await capture('icmp', 'source-route', 'redirect', 'overload', 'exterior');
    expect(tshark(datagrams, 'ip', 'ip.checksum.status').join()).toMatch(/^1(,1)*$/);
    expect(tshark(datagrams, 'icmp.checksum.status#1 != 1', 'frame.number')).toEqual([]);
    expect(
      tshark(datagrams, '_ws.malformed || _ws.expert.severity >= warning', '_ws.expert.message').filter(
        (line) => !/No response seen/.test(line),
      ),
    ).toEqual([expect.stringMatching(/Loose Source Route.*past end of options/)]);
  });

  test('knows all seven kinds of ICMP, and reads the headers that they quote', async () => {
    const datagrams = await capture('icmp', 'redirect', 'overload', 'source-route', 'fragmentation');
    const seen = tshark(datagrams, 'icmp', 'icmp.type', 'icmp.code', 'ip.proto');
    expect(seen.sort()).toEqual(
      [
        '0 0 1',
        '8 0 1',
        '15 0 1',
        '16 0 1',
        '3 0 1,253',
        '3 1 1,253',
        '3 2 1,254',
        '3 4 1,253',
        '3 5 1,253',
        '4 0 1,253',
        '5 0 1,253',
        '5,8 0,0 1,1',
        '11 0 1,253',
        '11 1 1,253',
        '12 0 1,253',
      ].sort(),
    );
    expect(
      tshark(
        datagrams,
        'icmp.type == 12 || icmp.type == 15 || icmp.type == 16',
        'icmp.type',
        'icmp.pointer',
        'ip.src',
      ),
    ).toEqual(['12 21 128.9.0.1,128.9.0.2', '15 0.0.0.2', '16 128.9.0.1']);
    expect(tshark(datagrams, 'icmp.type == 5', 'icmp.redir_gw').sort()).toEqual(['1.0.0.2', '1.0.0.3']);
  });

  test('follows a strict route as it is used up and recorded', async () => {
    const datagrams = await capture('source-route');
    expect(
      tshark(
        datagrams,
        'ip.proto#1 == 253 && ip.opt.type == 137 && ip.opt.len == 23',
        'ip.opt.ptr',
        'ip.rec_rt',
      ),
    ).toEqual([
      '4',
      '8 128.10.0.1',
      '12 128.10.0.1,192.5.2.1',
      '16 128.10.0.1,192.5.2.1,1.0.0.2',
      '20 128.10.0.1,192.5.2.1,1.0.0.2,10.0.0.2',
      '24 128.10.0.1,192.5.2.1,1.0.0.2,10.0.0.2,10.0.0.1',
    ]);
  });

  test('reassembles fragments of fragments to datagrams whose own checksums are good', async () => {
    const datagrams = (await capture('fragmentation')).filter(({ net }) => net === 'narrower');
    expect(
      tshark(
        datagrams,
        'ip.reassembled.length',
        'ip.reassembled.length',
        'icmp.type',
        'icmp.checksum.status',
      ),
    ).toEqual(['1400', '4008 8 1', '4008 0 1']);
    expect(
      tshark(datagrams, 'ip.len#1 > 256 || ip.fragment.error || ip.fragment.overlap', 'frame.number'),
    ).toEqual([]);
  });
});

describeWithDecoders('tcpdump', () => {
  test('reads each message of EGP', async () => {
    // tcpdump shows nothing for a message under 16 bytes. Padding with zeros does not change the EGP
    // checksum.
    const padded = (await capture('exterior'))
      .filter(({ bytes }) => bytes[9] === 8)
      .map(({ bytes }) => {
        const longer = Buffer.concat([bytes], Math.max(bytes.length, 36));
        longer.writeUInt16BE(longer.length, 2);
        return { bytes: writeChecksum(longer, 10, 20) };
      });
    const said = new Set(tcpdump(padded).flatMap((line) => /EGPv2, length \d+ ?(.*)/.exec(line)?.[1] ?? []));
    expect([...said]).toEqual(
      expect.arrayContaining([
        'acquire request active_mode hello:30 poll:120',
        'acquire confirm active_mode hello:30 poll:120',
        'acquire refuse administratively_prohibited',
        'acquire cease going_down',
        'acquire cease_ack unspecified',
        'hello state:down',
        'hello state:up',
        'i-h-u state:up',
        'poll state:up net:2.0.0.0',
        // tcpdump prints gateways and nets with reversed bytes: this is door1, 2.0.0.2, with nets 2 and 3.
        'update state:up 2.0.0.0 int 1 ext 0 int 2.0.0.0 (d0: 0.0.0.2 0.0.0.3)',
      ]),
    );
    expect([...said].filter((line) => /\[/.test(line))).toEqual([]);
  });
});
