// EGP, XNET and the gateway's HMP messages, against bytes that were worked out from their specifications.
import { emitEgp, parseEgp } from '../../../node/protocols/egp/codec';
import { toAddress } from '../../../node/wire/address';
import { decode, encode } from '../../../node/wire/codec';
import { MATRIX, ROUTING, STATUS, THROUGHPUT, TRAPS } from '../../../node/wire/hmp-gateway';
import { emitXnet, parseXnet } from '../../../node/wire/xnet';
import { hex, net } from '../../support/bench';

describe('EGP (RFC 904 Appendix A)', () => {
  const header = { status: 1, system: 1, sequenceNumber: 7 };
  const groups = [
    { distance: 0, nets: [net('128.9')] },
    { distance: 1, nets: [net('4'), net('192.5.1')] },
  ];
  const update = (source, address) => ({
    kind: 'update',
    ...header,
    net: net(source),
    interior: [{ address: toAddress(address), groups }],
    exterior: [],
  });

  test.each([
    [
      update('10', '10.1.0.5'),
      '02 01 00 01 6226 0001 0007  01 00 0a000000  010005 02  00 01 8009  01 02 04 c00501',
    ],
    [
      { kind: 'request', ...header, helloSeconds: 30, pollSeconds: 120 },
      '02 03 00 01 fd5d 0001 0007  001e 0078',
    ],
    [{ kind: 'cease', ...header, status: 5 }, '02 03 03 05 faef 0001 0007'],
    [{ kind: 'i-heard-you', ...header }, '02 05 01 01 fcf1 0001 0007'],
    [{ kind: 'poll', ...header, net: net('10') }, '02 02 00 01 f3f4 0001 0007  0000 0a000000'],
  ])('%j', (message, bytes) => {
    expect(emitEgp(message)).toEqual(hex(bytes));
    expect(parseEgp(Buffer.concat([hex(bytes), hex('0000')])).value).toEqual(message);
  });

  test.each([
    ['128.10', '128.10.3.4', '0304 02'],
    ['192.5.2', '192.5.2.9', '09 02'],
  ])('on net %s, gateway %s is written as its host part', (source, address, bytes) => {
    expect(emitEgp(update(source, address)).subarray(16, 16 + hex(bytes).length)).toEqual(hex(bytes));
    expect(parseEgp(emitEgp(update(source, address))).value).toEqual(update(source, address));
  });
});

test('XNET has its sequence number and arguments low byte first (IEN 158)', () => {
  const request = {
    port: 0x1234,
    sequenceNumber: 2,
    process: 1,
    cannot: false,
    acknowledged: false,
    opcode: 6,
    address: 0x200,
    count: 4,
    data: hex(''),
  };
  expect(emitXnet(request)).toEqual(hex('1234 0200 e6c3 01 06 0002 0400'));
  expect(parseXnet(hex('1234 0200 1c6e 01 46 0002 0400 c0150a00')).value).toEqual({
    ...request,
    acknowledged: true,
    data: hex('c0150a00'),
  });
});

describe('HMP (RFC 869 Appendix C)', () => {
  const up = (address, isUp = true) => ({ address: toAddress(address), up: isUp });
  const numbered = (names, first = 1) =>
    Object.fromEntries(names.split(' ').map((name, index) => [name, first + index]));

  test.each([
    [
      'routing',
      ROUTING,
      {
        version: 1003,
        interfaces: [up('10.1.0.5'), up('128.9.0.1')],
        neighbors: [up('10.2.0.25')],
        routes: [
          { net: net('10'), hops: 0, neighbor: 0 },
          { net: net('128.9'), hops: 0, neighbor: 0 },
          { net: net('192.5.1'), hops: 1, neighbor: 1 },
        ],
      },
      '03eb  02 c0 0a010005 80090001  01 80 0a020019  03  0a 00 00  8009 00 00  c00501 01 01',
    ],
    [
      'status',
      STATUS,
      {
        ...numbered(
          'version patchLevel minutesSinceRestart flags updateSequenceNumber accessTableVersion loadSharingTableVersion bytesInUse bytesIdle bytesUnallocated',
        ),
        pools: [numbered('blockBytes allocated idle')],
        interfaces: [numbered('flags queued minutesSinceChange buffers bufferBytes address')],
        neighbors: [up('10.0.0.1', false), up('10.0.0.2')],
      },
      '0001 0002 0003 0004 0005 0006 0007 0008 0009 000a  01 0001 02 03  01 01 02 0003 0004 0005 00000006  02 40 0a000001 0a000002',
    ],
    [
      'throughput',
      THROUGHPUT,
      {
        ...numbered('version minutes hostUnreachable netUnreachable'),
        interfaces: [
          numbered(
            'address droppedInput ipErrors forGateway toForward looped bytesIn originated toHosts droppedFlow droppedQueue bytesOut',
          ),
        ],
        neighbors: [
          numbered(
            'address updatesSent updatesReceived originated forwarded droppedFlow droppedQueue bytesOut',
          ),
        ],
      },
      `0001 0002 0001 0001 0003 0004  00000001 0002 0003 0004 0005 0006 00000007 0008 0009 000a 000b 0000000c
       00000001 0002 0003 0004 0005 0006 0007 00000008`,
    ],
    [
      'host traffic matrix',
      MATRIX,
      {
        ...numbered('version lost minutes'),
        entries: [numbered('source destination protocol unused there back')],
      },
      '0001 0002 0003 0001  00000001 00000002 03 04 00000005 00000006',
    ],
    [
      'trap',
      TRAPS,
      {
        version: 1,
        entries: [{ ...numbered('ticks id process'), registers: [4, 5, 6, 7, 8, 9, 10], occurrences: 11 }],
      },
      '0001  000b 0001 0002 0003 0004 0005 0006 0007 0008 0009 000a 000b',
    ],
  ])('%s, which may be followed by a byte of padding', (_, codec, value, bytes) => {
    expect(encode(codec, value)).toEqual(hex(bytes));
    expect(decode(codec, hex(`${bytes} 00`)).value).toEqual(value);
  });

  test('a count that does not fit is capped at the maximum', () => {
    expect(encode(MATRIX, { version: 1, lost: 70_000, minutes: 1, entries: [] })).toEqual(
      hex('0001 ffff 0001 0000'),
    );
  });

  test('a longer trap entry is skipped using its size field', () => {
    const entry = (size, id, more) => `${size} 0000 ${id} ${'0000'.repeat(9)} ${more}`;
    expect(
      decode(TRAPS, hex(`0001 ${entry('000c', '0007', 'ffff')} ${entry('000b', '0008', '')}`)).value.entries,
    ).toMatchObject([{ id: 7 }, { id: 8 }]);
  });
});
