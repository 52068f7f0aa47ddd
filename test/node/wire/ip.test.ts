import { formatNet, netOf, parseAddress, toAddress } from '../../../node/wire/address';
import { checksum, writeChecksum } from '../../../node/wire/checksum';
import { buildIcmpError, emitIcmp, parseIcmp } from '../../../node/wire/icmp';
import { parseDatagram, rebuildHeader } from '../../../node/wire/ip';
import { datagram, hex } from '../../support/bench';

// 4500 + 0018 + 1234 + 4000 + 4011 + 0a00 + 0001 + 8009 + 0002 = 1 6169, which folds to 616a: checksum 9e95.
const BYTES = hex('4500 0018 1234 4000 4011 9e95 0a000001 80090002 deadbeef');

function altered(at, ...values) {
  const bytes = Buffer.from(BYTES);
  bytes.set(values, at);
  return writeChecksum(bytes, 10, 20);
}

test("the checksum of RFC 1071's example, and of an odd length", () => {
  expect(checksum(hex('0001 f203 f4f5 f6f7'))).toBe(0x220d);
  expect(checksum(hex('0001 f2'))).toBe(0x0dfe);
});

test.each([
  ['10.1.2.3', '10'],
  ['127.255.0.1', '127'],
  ['128.9.1.2', '128.9'],
  ['191.255.3.4', '191.255'],
  ['192.5.2.7', '192.5.2'],
  ['223.255.255.1', '223.255.255'],
])('%s lies on net %s', (address, net) => {
  expect(formatNet(netOf(toAddress(address)))).toBe(net);
});

test.each(['10.0.0', '10.0.0.256', '10.0.0.1.1', 'ten', ''])('%j is not an address', (text) => {
  expect(parseAddress(text)).toBeUndefined();
});

test('a header is written and read in the format of RFC 791', () => {
  const fields = { ttl: 64, identification: 0x1234, dontFragment: true };
  expect(datagram('10.0.0.1', '128.9.0.2', 17, hex('deadbeef'), fields)).toEqual(BYTES);
  expect(parseDatagram(BYTES).value).toMatchObject({
    ...fields,
    source: 0x0a000001,
    destination: 0x80090002,
    protocol: 17,
    payload: hex('deadbeef'),
  });
});

test.each([
  ['version', altered(0, 0x65)],
  ['header-length', altered(0, 0x44)],
  ['header-length', altered(0, 0x47)],
  ['message-length', altered(2, 0, 19)],
  ['message-length', altered(2, 0, 25)],
  ['checksum', Buffer.from(BYTES).fill(0x96, 11, 12)],
  ['ttl', altered(8, 0)],
])('a bad %s fails its check (RFC 823 §3.2)', (reason, bytes) => {
  expect(parseDatagram(bytes)).toEqual({ ok: false, reason });
});

test('every truncation is refused, and padding is cut off', () => {
  for (let length = 0; length < BYTES.length; length++)
    expect(parseDatagram(BYTES.subarray(0, length)).ok).toBe(false);
  expect(parseDatagram(Buffer.concat([BYTES, hex('0000')])).value.bytes).toEqual(BYTES);
});

test('the rebuilt header has a TTL reduced by one and a new checksum (RFC 823 §3.6)', () => {
  expect(rebuildHeader(parseDatagram(BYTES).value)).toEqual(
    hex('4500 0018 1234 4000 3f11 9f95 0a000001 80090002 deadbeef'),
  );
});

test('an ICMP echo is written and read in the format of RFC 792', () => {
  const echo = { kind: 'echo', identifier: 1, sequenceNumber: 2, data: hex('6162') };
  expect(emitIcmp(echo)).toEqual(hex('0800 969a 0001 0002 6162'));
  expect(parseIcmp(hex('0800 969a 0001 0002 6162')).value).toEqual(echo);
  expect(parseIcmp(hex('0800 969b 0001 0002 6162'))).toEqual({ ok: false, reason: 'checksum' });
});

test('an ICMP error quotes the header and 64 bits of data', () => {
  const bytes = datagram('10.0.0.1', '128.9.0.2', 17, hex('00010203 04050607 0809'));
  const error = emitIcmp(buildIcmpError(parseDatagram(bytes).value, 'timeExceeded'));
  // The quoted header sums to ffff, which leaves 0b00 + 0001 + 0203 + 0405 + 0607 = 1710.
  expect(error).toEqual(Buffer.concat([hex('0b00 e8ef 00000000'), bytes.subarray(0, 28)]));
});
