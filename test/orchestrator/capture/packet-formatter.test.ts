import { NameDirectory } from '../../../node/management/directory';
import { PacketFormatter } from '../../../orchestrator/capture/packet-formatter';
import { namesOf } from '../../../orchestrator/topology/configs';
import { datagram, hex } from '../../support/bench';
import { DAEMON_MESSAGES } from '../../support/router';
import { topologyOf } from '../../support/sim';

const topology = topologyOf(`{ nets: [a, b], gateways: { old: { nets: [a, b], protocol: ien30, system: 1 },
  new: { nets: [a, b], protocol: ien109, system: 2 } } }`);
const formatter = new PacketFormatter(new NameDirectory(namesOf(topology)), topology);
const format = (source, protocol, text) =>
  formatter.format({ from: '', to: '', bytes: datagram(source, '1.0.0.9', protocol, hex(text)) }, false);

test('an update is read by the protocol of its sender, because IEN 30 and IEN 109 can send the same bytes', () => {
  expect(format('1.0.0.1', 3, '01 00 0001 02 00 03')).toBe('ien30 update #1: a 0, b 3');
  expect(format('1.0.0.2', 3, '01 00 0001 02 00 03')).toBe('ien109 update #1: a 0, b 3');
});

test.each([
  ['82 00 03', '01 02 00 03'],
  ['02 00 03', '00 02 00 03'],
  ['01 00', '00 01 00'],
])("IEN 109's update %s reads the same as an older version's %s", (paper, older) => {
  expect(format('1.0.0.2', 3, `01 00 0001 ${paper}`)).toMatch(/^ien109 update .*a 0/);
  expect(format('1.0.0.2', 3, `01 00 0001 ${older}`)).toBe(format('1.0.0.2', 3, `01 00 0001 ${paper}`));
});

test("a flow's datagram says how long source quench held it back", () =>
  expect(format('1.0.0.1', 253, 'd8e9 0005 00000001 000000002710')).toBe(
    'flow 5 #1, 14 bytes, held back 10ms',
  ));

test.each(DAEMON_MESSAGES)('%s', (text, protocol, bytes) => {
  expect(format('1.0.0.1', protocol, bytes)).toBe(text);
  const whole = bytes.replace(/\s/g, '');
  for (let length = 0; length < whole.length; length += 2)
    expect(format('1.0.0.1', protocol, whole.slice(0, length))).not.toMatch(/undefined|NaN|-\d/);
});
