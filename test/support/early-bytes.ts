import { catenetOk } from './cli';
import { scenarioText } from './files';
import { packetsOf } from './pcapng';

const topologyOf = (protocol) =>
  `{ defaults: { protocol: ${protocol}, timers: { preset: fast, recovery: 250ms } },
    nets: [a, wän, b], gateways: { g1: { nets: [a, wän], xnet: true }, g2: { nets: [wän, b] } } }`;

/** Captures two gateways of IEN 109 and of IEN 30, and compares their messages with the papers. `flags` are for `run`. */
export async function expectEarlyBytes(file, ...flags) {
  const messagesOf = async (protocol, ...steps) => {
    const text = scenarioText(['expect: { converged: true }', ...steps], topologyOf(protocol));
    await catenetOk('run', file(`${protocol}.yaml`, text), '--pcap', file(protocol), ...flags);
    return packetsOf(file(`${protocol}/wän.pcapng`)).filter((packet) => packet.protocol === 3);
  };

  // IEN 109 §13: type 1, an unused byte, the sequence number, need-update with N = 2, and nets 1 and 2 at distance 0.
  const updates = (await messagesOf('ien109')).filter(({ payload }) => payload[0] === 1);
  const ofG1 = updates.filter(({ source }) => source === '2.0.0.1');
  expect(ofG1.map(({ payload }) => payload.toString('hex'))).toContainEqual(
    expect.stringMatching(/^0100....820000$/),
  );
  // Decoders tell the two generations apart by this flag.
  expect(updates.filter(({ dontFragment }) => dontFragment)).toEqual([]);

  const messages = await messagesOf(
    'ien30',
    'expect: { trace: { from: g1, to: g2 } }',
    'send: { from: g1, to: 3.0.0.99, count: 2, interval: 1ms }',
    'expect: { counter: { node: g1, name: ggp.hostUnreachable, is: 2 } }',
  );
  // Update, acknowledgment, destination unreachable and trace.
  expect(messages.map(({ payload }) => payload[0])).toEqual(expect.arrayContaining([1, 2, 3, 6]));
  expect(
    messages.filter(({ identification, dontFragment }) => identification !== 0 || !dontFragment),
  ).toEqual([]);
}
