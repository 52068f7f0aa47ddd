import { Agent, PART_BYTES } from '../../../node/management/agent';
import { NameDirectory } from '../../../node/management/directory';
import { fetchReport, sendCommand } from '../../../node/management/polls';
import { SampleAccumulator } from '../../../node/management/sample-accumulator';
import { writeChecksum } from '../../../node/wire/checksum';
import { NO_FAULTS } from '../../../node/wire/command';
import { emitPoll, parseHmpDatagram, PASSWORD } from '../../../node/wire/hmp';
import { Bench, datagram, ggp, hex, net } from '../../support/bench';

const NOTHING = Buffer.alloc(0);

/** A gateway with 1,000 routes, and a way to poll it. */
function polled() {
  const bench = Bench.up();
  const nets = Array.from({ length: 1000 }, (_, index) => net('129.0') + index * 65536);
  const groups = [{ distance: 1, nets }];
  bench.give(
    0,
    ggp('10.0.0.2', '10.0.0.1', { kind: 'update', sequenceNumber: 1, needUpdate: false, groups }),
  );
  const agent = new Agent(bench.station, 1);
  const ask = (payload) => {
    const answer = agent.answer(datagram('198.18.0.3', '198.18.0.4', 20, payload), bench.nowMs);
    return answer && parseHmpDatagram(answer).value.message;
  };
  let last = 76;
  const exchange = async (poll, sequenceNumber = ++last) => ask(emitPoll(poll, sequenceNumber, PASSWORD));
  return { bench, agent, ask, exchange };
}

describe('HMP', () => {
  test('a report of many datagrams arrives whole, and shows one instant', async () => {
    const { bench, exchange } = polled();
    const before = bench.report;
    const parts = [];
    const report = await fetchReport(async (poll) => {
      parts.push(await exchange(poll));
      bench.give(0, hex('00'));
      return parts.at(-1);
    });
    expect(report).toEqual(before);
    expect(report.routes).toHaveLength(1003);
    expect(parts.map(({ more }) => more)).toEqual([...Array(parts.length - 1).fill(true), false]);
    expect(parts[0]).toMatchObject({ systemType: 4, passwordOrReturned: 77, body: { length: PART_BYTES } });
  });

  test('parts of two snapshots are never joined, nor is a report with a part missing', async () => {
    const { exchange } = polled();
    const interrupted = async (poll) => {
      if (poll.subtype === 2) await exchange({ ...poll, subtype: 0 });
      return exchange(poll);
    };
    expect(await fetchReport(interrupted)).toBeUndefined();
    expect(
      await fetchReport(async (poll) => (poll.subtype === 2 ? undefined : exchange(poll))),
    ).toBeUndefined();
  });

  test('a poll that is repeated, because its answer was slow, does not spoil the report', async () => {
    const { bench, exchange } = polled();
    const twice = async (poll) => {
      const answer = await exchange(poll);
      await exchange(poll, answer.passwordOrReturned);
      return answer;
    };
    expect(await fetchReport(twice)).toEqual(bench.report);
  });

  test('a wrong password gets no answer', () => {
    const { bench, ask } = polled();
    expect(ask(emitPoll({ wanted: 128, subtype: 0, data: NOTHING }, 1, PASSWORD + 1))).toBeUndefined();
    expect(bench.counters.hmpErrors).toBe(1);
  });

  test.each([
    ['another system type', 2, 128, 0, '0001 80 00'],
    ['an unknown type', 4, 7, 0, '0002 07 00'],
    ['a part that does not exist', 4, 128, 200, '0003 80 c8'],
    ['a command that is empty', 4, 102, 128, '0006 66 80'],
  ])('a poll for %s gets the error of RFC 869', (_, systemType, wanted, subtype, body) => {
    const poll = writeChecksum(
      emitPoll({ wanted, subtype, data: NOTHING }, 9, PASSWORD).fill(systemType, 0, 1),
      8,
    );
    expect(polled().ask(poll)).toMatchObject({ messageType: 101, passwordOrReturned: 9, body: hex(body) });
  });

  test('a stopped node takes no command, and knows when its last report has been fetched', async () => {
    const { bench, agent, exchange } = polled();
    expect(await sendCommand(exchange, NO_FAULTS)).toBe(true);
    await fetchReport(exchange);
    bench.station.stop(bench.nowMs);
    expect(await sendCommand(exchange, NO_FAULTS)).toBe(false);
    expect(agent.hasSentFinalReport).toBe(false);
    expect((await fetchReport(exchange)).phase).toBe('stopping');
    expect(agent.hasSentFinalReport).toBe(true);
  });
});

describe('the accumulator', () => {
  const directory = new NameDirectory({ nets: { '10.0.0.0': 'arpanet' }, stations: { '10.0.0.2': 'bbn' } });
  const report = (bootId, value, more = {}) => ({
    ...new Bench().report,
    bootId,
    counters: [{ name: 'forwarded', value }],
    ...more,
  });

  test("totals are exact past 2^53, across the node's restarts and the monitor's", () => {
    let accumulator = new SampleAccumulator(directory);
    const totals = [
      report(7, 2n ** 60n),
      report(7, 2n ** 60n + 1n),
      report(8, 2n),
      report(8, 4n),
      report(9, 9n),
    ].map((each) => {
      accumulator = new SampleAccumulator(directory, accumulator.sample, accumulator.earlierTotals);
      accumulator.record(each, 0);
      return accumulator.sample.counters.get('forwarded') - 2n ** 60n;
    });
    expect([totals, accumulator.sample.boots]).toEqual([[0n, 1n, 3n, 5n, 14n], 3]);
  });

  test('a net or node without a name is identified by its number', () => {
    const accumulator = new SampleAccumulator(directory);
    accumulator.record(report(1, 0n), 0);
    expect([...accumulator.sample.states.keys()]).toEqual([
      'if.arpanet',
      'if.128.9',
      'if.192.5.1',
      'neighbor.bbn.arpanet',
      'neighbor.128.9.0.2.128.9',
    ]);
  });

  test('a node that is down keeps its counters and loses its routes', () => {
    const accumulator = new SampleAccumulator(directory);
    accumulator.record(report(1, 5n, { routes: [{ net: net('10'), distance: 0, via: [] }] }), 0);
    accumulator.markDown();
    expect([
      accumulator.sample.state,
      accumulator.sample.routes.size,
      accumulator.sample.counters.get('forwarded'),
    ]).toEqual(['down', 0, 5n]);
  });
});
