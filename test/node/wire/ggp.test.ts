import { emitGgp, largestUpdate, parseGgp } from '../../../node/wire/ggp';
import { hex, net } from '../../support/bench';

const UPDATE = {
  kind: 'update',
  sequenceNumber: 0x1234,
  needUpdate: true,
  groups: [
    { distance: 0, nets: [net('10'), net('128.9')] },
    { distance: 2, nets: [net('192.5.1')] },
  ],
};

const MESSAGES = [
  [UPDATE, '0c 00 1234 01 02  00 02 0a 8009  02 01 c00501'],
  [{ kind: 'update', sequenceNumber: 0xffff, needUpdate: false, groups: [] }, '0c 00 ffff 00 00'],
  [{ kind: 'ack', sequenceNumber: 501 }, '02 00 01f5'],
  [{ kind: 'nak', sequenceNumber: 500 }, '0a 00 01f4'],
  [{ kind: 'echo' }, '08 000000'],
  [{ kind: 'echo-reply' }, '00 000000'],
  [{ kind: 'status' }, '09 000000'],
];

describe.each(MESSAGES)('%j (RFC 823 Appendix A)', (message, text) => {
  test(`is ${text}`, () => {
    expect(emitGgp(message)).toEqual(hex(text));
    expect(parseGgp(hex(text)).value).toMatchObject(message);
  });

  test('is refused when cut short anywhere', () => {
    for (let length = 0; length < hex(text).length; length++) {
      expect(parseGgp(hex(text).subarray(0, length))).toEqual({ ok: false, reason: 'truncated' });
    }
  });
});

test('an unknown type, and a net beyond class C, are refused', () => {
  expect(parseGgp(hex('01 00 0000')).reason).toBe('unknown-type');
  expect(parseGgp(hex('0c 00 0001 00 01  00 01 e00001')).reason).toBe('net-class');
});

test('more than 255 nets at one distance go as several groups', () => {
  const nets = Array.from({ length: 600 }, (_, index) => net('128.0') + index * 65536);
  const bytes = emitGgp({ ...UPDATE, groups: [{ distance: 3, nets }] });
  const { groups } = parseGgp(bytes).value;
  expect(groups.map(({ distance, nets }) => `${nets.length} at ${distance}`)).toEqual([
    '255 at 3',
    '255 at 3',
    '90 at 3',
  ]);
  expect(groups.flatMap((group) => group.nets)).toEqual(nets);
  expect(largestUpdate(nets, 1)).toEqual({ groups: 3, bytes: bytes.length });
});
