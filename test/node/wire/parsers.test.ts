// Every parser is fed random and mutated bytes. Checksums are corrected, so that the bytes pass that check.
import fc from 'fast-check';
import { emitEgp, parseEgp } from '../../../node/protocols/egp/codec';
import { IEN109 } from '../../../node/protocols/ien109/codec';
import { IEN196 } from '../../../node/protocols/ien196/codec';
import { parsePluginMessage } from '../../../node/protocols/plugin/codec';
import { emitFrame, parseFrame, parsePacket } from '../../../node/protocols/srip/codec';
import { writeChecksum } from '../../../node/wire/checksum';
import { decode, encode } from '../../../node/wire/codec';
import { COMMAND, NO_FAULTS } from '../../../node/wire/command';
import { emitFlow, parseFlow } from '../../../node/wire/flow';
import { fragment } from '../../../node/wire/fragment';
import { emitGgp, parseGgp } from '../../../node/wire/ggp';
import { parseGgpError } from '../../../node/wire/ggp-errors';
import { emitPoll, parseHmp, parsePoll } from '../../../node/wire/hmp';
import { MATRIX, PARAMETERS, ROUTING, STATUS, THROUGHPUT, TRAPS } from '../../../node/wire/hmp-gateway';
import { destinationQuotedIn, echoQuotedIn, emitIcmp, parseIcmp } from '../../../node/wire/icmp';
import { IEN30 } from '../../../node/protocols/ien30/codec';
import { parseDebuggingAid } from '../../../node/wire/ien30';
import { parseDatagram } from '../../../node/wire/ip';
import { emitSourceRoute, readOptions } from '../../../node/wire/options';
import { REPORT } from '../../../node/wire/report';
import { emitXnet, parseXnet } from '../../../node/wire/xnet';
import { Bench, datagram, hex, net } from '../../support/bench';
import { mutated, randomBytes } from '../../support/mutation';

const groups = [{ distance: 1, nets: [net('4'), net('128.9'), net('192.5.1')] }];
const routed = datagram('10.0.0.9', '10.0.0.1', 1, Buffer.alloc(100, 8), {
  options: emitSourceRoute([1, 2], false),
});
const sealed = (offset, parse) => (bytes) =>
  parse(bytes.length < offset + 2 ? bytes : writeChecksum(Buffer.from(bytes), offset));
const body = (codec, sample) => [(bytes) => decode(codec, bytes), sample];

const orRefusal = (parse) => (payload) => {
  const value = parse({ protocol: 3, source: 1, headerBytes: 20, fragmentOffset: 0, payload });
  return { ok: value !== undefined, value };
};

function parseWithOptions(given) {
  const length = ((given[0] ?? 0) & 15) * 4;
  const bytes = length < 12 || length > given.length ? given : writeChecksum(Buffer.from(given), 10, length);
  const parsed = parseDatagram(bytes);
  return parsed.ok
    ? { ok: true, value: [readOptions(parsed.value).problemAt, fragment(bytes, 68)?.length] }
    : parsed;
}

function parseQuoting(bytes) {
  const parsed = parseIcmp(bytes);
  return parsed.value?.kind === 'error'
    ? { ok: true, value: [echoQuotedIn(parsed.value), destinationQuotedIn(parsed.value)] }
    : parsed;
}

test.each([
  ['IP, its options and fragments', parseWithOptions, routed],
  [
    'ICMP',
    sealed(2, parseQuoting),
    emitIcmp({ kind: 'error', error: 'redirect', detail: 1, quoted: routed.subarray(0, 40) }),
  ],
  ['GGP', parseGgp, emitGgp({ kind: 'update', sequenceNumber: 1, needUpdate: true, groups })],
  ['IEN 109', IEN109.parse, hex('01 00 0001 83 007f02')],
  ['IEN 30', IEN30.parse, hex('01 00 0001 03 007f02')],
  ['IEN 196', IEN196.parse, IEN196.emit({ kind: 'update', sequenceNumber: 1, needUpdate: true, groups })],
  [
    'an error of IEN 109',
    orRefusal(parseGgpError),
    Buffer.concat([hex('05000000 0a000002'), routed.subarray(0, 20)]),
  ],
  ['an error of IEN 30', orRefusal(parseGgpError), hex('03 11 0a000001 01')],
  ['a trace', orRefusal(parseDebuggingAid), hex('06 00 0018 00000000')],
  ["SRIP's data link", parseFrame, emitFrame({ sequenceNumber: 1, data: hex('1101') })],
  ["SRIP's router", parsePacket, hex('19 01 0a000000 01 0a000001')],
  ["a plug-in's message", sealed(2, parsePluginMessage), hex('ff 00 0000 01')],
  [
    'EGP',
    sealed(4, parseEgp),
    emitEgp({
      kind: 'update',
      status: 1,
      system: 1,
      sequenceNumber: 1,
      net: net('10'),
      interior: [{ address: net('10') + 1, groups }],
      exterior: [],
    }),
  ],
  [
    'XNET',
    sealed(4, parseXnet),
    emitXnet({ port: 1, sequenceNumber: 1, process: 1, opcode: 4, address: 2, count: 2, data: hex('0102') }),
  ],
  ['a flow', sealed(0, parseFlow), emitFlow({ id: 1, sequenceNumber: 1 }, 12)],
  [
    'HMP',
    sealed(8, (bytes) => (parseHmp(bytes).ok ? parsePoll(bytes.subarray(10)) : parseHmp(bytes))),
    emitPoll({ wanted: 2, subtype: 0, data: hex('') }, 1, 1),
  ],
  ['a command', ...body(COMMAND, encode(COMMAND, { ...NO_FAULTS, down: [1] }))],
  ['a report', ...body(REPORT, encode(REPORT, new Bench('hc').report))],
  ['a status', ...body(STATUS, hex(`${'0001'.repeat(10)} 01 00010203 01 ${'01'.repeat(12)} 01 80 0a000001`))],
  ['a throughput', ...body(THROUGHPUT, hex(`${'0001'.repeat(6)} ${'01'.repeat(50)}`))],
  ['a matrix', ...body(MATRIX, hex(`${'0001'.repeat(4)} ${'01'.repeat(18)}`))],
  ['a routing message', ...body(ROUTING, hex('03eb 01 80 0a010005 01 80 0a020019 02 0a0000 c005010101'))],
  ['traps', ...body(TRAPS, hex(`0001 000b ${'0001'.repeat(11)}`))],
  ['parameters', ...body(PARAMETERS, hex('0001 0001 0002 0005'))],
])(
  '%s: never throws, has output bounded by its input, and accepts some inputs and refuses others',
  (_, parse, sample) => {
    const answers = new Set();
    for (const bytes of fc.sample(fc.oneof(randomBytes(), mutated([sample])), { seed: 823, numRuns: 3000 })) {
      const { ok, value = 0 } = parse(bytes);
      answers.add(ok);
      const size = JSON.stringify(value, (_key, each) => (typeof each === 'bigint' ? 0 : each)).length;
      if (size > 400 + 40 * bytes.length) throw new Error(`${bytes.toString('hex')} grows to ${size}`);
    }
    expect([...answers].sort()).toEqual([false, true]);
  },
);
