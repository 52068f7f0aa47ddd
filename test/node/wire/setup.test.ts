import { Agent, PART_BYTES } from '../../../node/management/agent';
import { sendSetup } from '../../../node/management/polls';
import { emitPoll, parseHmpDatagram, PASSWORD } from '../../../node/wire/hmp';
import { emitDatagram, PROTOCOL } from '../../../node/wire/ip';
import { MAX_SETUP_BYTES, parseSetupPart, SetupReceiver } from '../../../node/wire/setup';

/** A node that receives each poll twice, as when its first answer is lost. */
function nodeThat(accepts) {
  const taken = [];
  const receiver = new SetupReceiver((bytes) => taken.push(bytes) > 0 && accepts);
  const agent = new Agent({ managementCounters: { hmpErrors: 0 } }, 2, PASSWORD, receiver);
  let polls = 0;
  const exchange = async (poll) => {
    const payload = emitPoll(poll, ++polls, PASSWORD);
    const bytes = emitDatagram({ source: 1, destination: 2, protocol: PROTOCOL.hmp, payload });
    agent.answer(bytes, 0);
    return parseHmpDatagram(agent.answer(bytes, 0)).value.message;
  };
  return { taken, exchange, polls: () => polls };
}
const bytesOf = (length) => Buffer.from(Array.from({ length }, (_, at) => at % 251));

test.each([1, PART_BYTES, PART_BYTES + 1, 100_001])(
  'a setup of %i bytes is delivered complete, and only once',
  async (length) => {
    const { taken, exchange, polls } = nodeThat(true);
    const whole = bytesOf(length);
    expect([await sendSetup(exchange, 7, whole), await sendSetup(exchange, 7, whole)]).toEqual([true, true]);
    expect(taken.map((bytes) => bytes.equals(whole))).toEqual([true]);
    expect(polls()).toBe(Math.ceil(length / PART_BYTES) + 1);
  },
);

test('no part of an interrupted setup gets into the next one', async () => {
  const { taken, exchange, polls } = nodeThat(true);
  const failing = async (poll) => (polls() === 0 ? exchange(poll) : undefined);
  expect(await sendSetup(failing, 1, Buffer.alloc(3000))).toBe(false);
  expect(await sendSetup(exchange, 2, bytesOf(3000))).toBe(true);
  expect(taken).toEqual([bytesOf(3000)]);
});

test.each([10, 3000, MAX_SETUP_BYTES + 1])(
  'the monitor learns that %i bytes were refused',
  async (length) => {
    expect(await sendSetup(nodeThat(false).exchange, 1, Buffer.alloc(length))).toBe(false);
  },
);

test('a part is an id, a total and an offset, then bytes', () => {
  const data = Buffer.from('00000007' + '00000005' + '00000004' + 'ab00', 'hex');
  expect(parseSetupPart(data).value).toEqual({ id: 7, total: 5, offset: 4, bytes: Buffer.of(0xab) });
  for (let length = 0; length < 12; length++) expect(parseSetupPart(data.subarray(0, length)).ok).toBe(false);
});
