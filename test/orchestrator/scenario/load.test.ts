import { countBound, durationBound, meets, percentBound } from '../../../orchestrator/matchers/bound';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

// `^` marks the column at which the problem has to be reported.
test.each([
  ['^kil: g1', 'unknown key "kil"; did you mean "kill"?'],
  ['kill: [g1, ^g9]', 'no node "g9"; did you mean "g1"?'],
  ['kill: ^[]', 'the list names no node'],
  ['wait: ^2', '"2" needs a unit, such as 2s'],
  ['wait: ^-1s', 'expected a duration, such as 2s; found "-1s"'],
  ['wait: ^999h', '999h is too long; the most is 168h'],
  [
    'wait: 1s, ^for: 1s',
    '"for" goes with a fault: cut, down, impair, partition, flap, cease, kill, stop, pause, lie',
  ],
  ['kill: g1, ^within: 1s', '"within" goes with "expect" or "exec"'],
  ['kill: g1, as: ^all', '"all" cannot name a step: "heal: all" heals every fault'],
  ['expect: { trap: { node: ^h1, kind: started } }', '"h1" is a host, and a gateway is needed here'],
  [
    'expect: { trap: { node: g1, kind: ^queue-ful } }',
    'unknown kind of trap "queue-ful"; did you mean "queue-full"?',
  ],
  ['expect: { icmp: { at: h1, type: ^redirct } }', 'unknown type "redirct"; did you mean "redirect"?'],
  [
    'expect: { examine: { node: ^g1, echo: 1s } }',
    'XNET is off in "g1"; "xnet: true" in the topology turns it on',
  ],
  ['send: { from: h1, to: h2, route: [g1, ^h2] }', '"h2" is a host, and a gateway is needed here'],
  ['send: { from: h1, to: h2, route: ^[] }', 'a route has 1 to 9 gateways'],
  ['send: { from: h1, to: h2, ^strict: true }', '"strict" needs a "route"'],
  ['send: { from: h1, to: h2, options: ^1 }', 'expected bytes in hexadecimal, such as "01 01 00", found "1"'],
  [
    'send: { from: h1, to: h2, route: [g1, g2, g1, g2, g1, g2, g1, g2, g1], options: ^01 }',
    'these options take 41 bytes, and an IP header has room for 40',
  ],
  [
    'impair: ^{ net: west }',
    '"impair" needs at least one of delay, jitter, loss, corrupt, duplicate, reorder, rate, limit',
  ],
  ['impair: { net: west, loss: ^5 }', '"5" needs a unit, such as 5%'],
  ['impair: { net: west, loss: ^101% }', '101% is more than 100%'],
  ['impair: { net: west, delay: ^5m }', '5m is too long; the most is 240s'],
  ['impair: { net: west, jitter: ^3s }', '3s is too long; the most is 2s'],
  ['impair: { net: west, rate: ^7bit }', 'this rate must be from 8bit to 1000gbit, or 0bit for no limit'],
  ['impair: { net: west, limit: ^0 }', 'expected a whole number from 1 to 1000000, found "0"'],
  ['impair: { net: west, ^reorder: 5% }', '"reorder" needs a "delay", which the reordered datagrams skip'],
  [
    'impair: { net: west, loss: 1%, ^direction: in }',
    '"direction" does not go with "impair", which acts on what "node" sends; for the way back, add a second "impair"',
  ],
  ['impair: { net: west, ^peer: g1, loss: 1% }', '"peer" needs "node", the other end'],
  ['impair: { net: west, node: g1, peer: ^g1, loss: 1% }', '"g1" is at both ends'],
  ['impair: { net: north, node: g2, peer: ^h1, loss: 1% }', '"h1" is not on net "north"; it is on west'],
  ['impair: { net: east, node: ^g1, loss: 1% }', '"g1" is not on net "east"; it is on west, north'],
  ['down: ^{ net: west }', 'missing key "node"'],
  ['flap: { net: west, down: ^0s, up: 1s }', '0s is too short; the least is 1ms'],
  ['flap: { net: west, down: 1s, up: 1s, ^peer: g1 }', '"peer" needs "node", the other end'],
  ['partition: ^[[g1, g2]]', 'a partition needs two groups or more, as in [[g1, g3], [g2, g4]]'],
  ['partition: [[g1], [g2, ^g1]]', '"g1" is named twice in this partition'],
  ['partition: [[g1], ^[]]', 'the list names no node'],
  [
    'partition: ^[[h1], [h2]]',
    'no two of these groups share a net, so nothing would be cut; name the gateways between them',
  ],
  ['resume: [g1, ^g22]', 'no node "g22"; did you mean "g2"?'],
  ['cut: ^{ node: g1 }', 'missing key "net"'],
  ['cut: { net: ^nort }', 'no net "nort"; did you mean "north"?'],
  ['cut: { net: east, node: ^g1 }', '"g1" is not on net "east"; it is on west, north'],
  ['cut: { net: east, ^peer: g2 }', '"peer" needs "node", the other end'],
  ['cut: { net: east, ^direction: in }', '"direction" needs "node", because in and out are seen from a node'],
  ['heal: ^x', 'no earlier fault named "x"; a step is named with "as"'],
  ['send: { from: h1, to: ^h1 }', '"h1" is at both ends'],
  ['send: { from: h1, to: ^10.0.0 }', 'expected an address, such as 10.0.0.7; found "10.0.0"'],
  ['expect: { ^convergd: true }', 'unknown key "convergd"; did you mean "converged"?'],
  ['expect: { converged: ^false }', 'only "true" can be expected here'],
  [
    'expect: ^{ converged: true, noLoops: true }',
    'both "converged" and "noLoops" are given here; each needs a step of its own',
  ],
  ['expect: { converged: true, ^within: 1s }', '"within" belongs beside "expect", not inside it'],
  ['expect: { converged: true }, within: 1s, ^holds: 1s', '"holds" cannot go with "within": write two steps'],
  ['expect: { route: { from: ^h1, to: east } }', '"h1" is a host, and a gateway is needed here'],
  ['expect: { route: { from: g1, to: east, via: ^g4 } }', '"g4" shares no net with "g1"'],
  ['expect: { neighbor: { from: g1, to: g2, state: ^dwon } }', 'no state "dwon"; did you mean "down"?'],
  ['expect: { ping: { from: h1, to: h2, loss: ^0 } }', '"0" needs a unit, such as 0%'],
  ['expect: { ping: { from: h1, to: h2, rtt: ^9ms..1ms } }', 'the range "9ms..1ms" runs backwards'],
  [
    'expect: { counter: { node: g1, name: ^forwardd, is: 0 } }',
    'no counter "forwardd" on "g1"; did you mean "forwarded"?',
  ],
  ['expect: { counter: { node: h1, name: ^forwarded, is: 0 } }', 'no counter "forwarded" on "h1"'],
  ['expect: { counter: { node: g1, name: ^"if.east.*", is: 0 } }', 'no counter "if.east.*" on "g1"'],
  [
    'expect: { counter: { node: ^"x*", name: forwarded, is: 0 } }',
    'no node "x*"; choose from g1, g2, g3, g4, h1, h2',
  ],
  [
    'expect: { counter: { node: g1, name: forwarded, is: ^5% } }',
    'expected a count, as in 3, "> 0" or "1..5"; found "5%"',
  ],
  [
    'as: x, expect: { counter: { node: g1, name: forwarded, is: 0, since: ^x } }',
    'no earlier step named "x"; a step is named with "as"',
  ],
])('%s is refused: %s', (step, message) => {
  const column = '  - { '.length + step.indexOf('^') + 1;
  expect(() => scenarioOf(scenarioText([step.replace('^', '')]))).toThrow(
    new Error(`s.yaml:3:${column}: ${message}`),
  );
});

test.each([
  [
    ['kill: g1, as: backhoe', 'heal: backho'],
    '4:13: no earlier fault named "backho"; did you mean "backhoe"?',
  ],
  [['wait: 1s, as: x', 'heal: x'], '4:13: "x" names the step on line 3, which is not a fault'],
  [['wait: 1s, as: x', 'wait: 1s, as: x'], '4:21: "x" already names the step on line 3'],
  [
    ['kill: g1, as: x', 'expect: { flow: { name: x } }'],
    '4:31: "x" names the step on line 3, which is not a send',
  ],
  [['kill: g1, for: 1, as: x', 'heal: x'], '3:22: "1" needs a unit, such as 1s'],
  [
    ['wait: 1', 'kill: g0'],
    '3:13: "1" needs a unit, such as 1s\ns.yaml:4:13: no node "g0"; did you mean "g1"?',
  ],
])('%j is refused at %s', (steps, message) => {
  expect(() => scenarioOf(scenarioText(steps))).toThrow(new Error(`s.yaml:${message}`));
});

test('a topology that cannot be read is reported where it is named', () => {
  expect(() => scenarioOf('steps: []\ntopology: nowhere.yaml')).toThrow(
    's.yaml:2:11: cannot read the topology "nowhere.yaml": no such file or folder',
  );
});

test.each([
  ['3', countBound, [3], [2, 4]],
  ['> 0', countBound, [1], [0]],
  ['!= 2', countBound, [1n, 3n], [2n]],
  ['>=2', countBound, [2], [1]],
  ['< 9007199254740993', countBound, [9007199254740992n], [9007199254740993n]],
  ['<= 5%', percentBound, [0, 5], [5.01]],
  ['70ms..0.095s', durationBound, [70, 95], [69.9, 95.1]],
])('the bound %s', (text, schema, inside, outside) => {
  expect([...inside, ...outside].filter((value) => meets(value, schema.parse(text)))).toEqual(inside);
});
