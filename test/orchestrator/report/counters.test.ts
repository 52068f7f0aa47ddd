import { countersPrometheus } from '../../../node/management/prometheus';
import { countersCsv, countersJsonLine } from '../../../orchestrator/report/counters';

const values = new Map([
  [
    'g1',
    new Map([
      ['dropped.netUnreachable', 2n ** 63n],
      ['if.west.ipErrors', 1n],
      ['neighbor.10.0.0.7.west.updatesSent', 2n],
    ]),
  ],
  [
    'é',
    new Map([
      ['dropped.ttl', 3n],
      ['neighbor.1.2.forwarded', 4n],
    ]),
  ],
]);

test("Prometheus's text has each metric once, with names and nets as labels", () => {
  expect(
    countersPrometheus('lab', values)
      .split('\n')
      .filter((line) => !line.startsWith('# HELP')),
  ).toEqual([
    '# TYPE catenet_dropped_total counter',
    'catenet_dropped_total{lab="lab",node="g1",reason="netUnreachable"} 9223372036854775808',
    'catenet_dropped_total{lab="lab",node="é",reason="ttl"} 3',
    '# TYPE catenet_interface_ip_errors_total counter',
    'catenet_interface_ip_errors_total{lab="lab",node="g1",net="west"} 1',
    '# TYPE catenet_neighbor_updates_sent_total counter',
    'catenet_neighbor_updates_sent_total{lab="lab",node="g1",neighbor="10.0.0.7",net="west"} 2',
    '# TYPE catenet_neighbor_forwarded_total counter',
    'catenet_neighbor_forwarded_total{lab="lab",node="é",neighbor="1",net="2"} 4',
    '',
  ]);
});

test('a CSV stream has one header and a time column, and a JSON stream has one line per sample', () => {
  expect(countersCsv(values, { at: 'T' })).toMatch(
    /^time,node,counter,value\nT,g1,dropped.netUnreachable,9223372036854775808\n/,
  );
  expect(countersCsv(values, { at: 'T', head: false })).toMatch(/^T,g1,/);
  expect(countersJsonLine(values)).toMatch(
    /^\{"g1": \{"dropped.netUnreachable": 9223372036854775808,.*\}\n$/,
  );
});
