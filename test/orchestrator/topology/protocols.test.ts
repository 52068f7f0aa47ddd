import { LINK_STATE, scenarioText } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const pair = (ofA, ofB = ofA, nets = '{ n: {} }') =>
  `nets: ${nets}\ngateways:\n  a: { nets: [n], ${ofA} }\n  b: { nets: [n], ${ofB} }`;
const plugin = `protocol: ${JSON.stringify(LINK_STATE)}`;

test.each([
  [
    pair('', 'protocol: ien109'),
    /^t.yaml:4:29: gateways "a" and "b" are neighbors on net "n", and speak ggp and ien109, .*"system"s/,
  ],
  [pair('protocol: srip', ''), /^t.yaml:3:29: .* speak srip and ggp, .*one protocol, .*"system"s/],
  [pair(plugin, 'protocol: ien30'), /link-state.ts and ien30/],
  [
    pair('protocol: ien109', undefined, '{ n: { number: 128.10 } }'),
    /^t.yaml:1:22: net "n" \(128.10\) is of class B, .* only class A nets fit/,
  ],
  [
    pair('protocol: ien30', undefined, '{ n: {}, m: { number: 192.5.2 } }'),
    /net "m" \(192.5.2\) is of class C, and an update of ien30/,
  ],
  [
    pair('protocol: ien30', undefined, '{ n: { number: 100, mtu: 68 } }'),
    /update of 125 bytes .* ien30 sets Don't Fragment/,
  ],
  [pair('protocol: ien109, infinity: 128'), /ien109 writes infinity as 127/],
  [
    pair('protocol: srip, nonRouting: two-stage'),
    /srip does not keep; choose from only-route, actual, tailored/,
  ],
  [pair('nonRouting: parallel'), /unknown rule "parallel"; choose from actual,/],
  [pair('protocol: babel'), /choose from ggp, .*, or give a plug-in's path/],
  [pair('protocol: srip, version: 16'), /from 0 to 15/],
  [
    pair('protocol: srip, virtualRouter: {}', 'protocol: srip', '{ n: { number: 192.168.7 } }'),
    /net "n" \(192.168.7\) lies in this range/,
  ],
  [pair('protocol: srip, virtualRouter: { domain: 10.2 }'), /first two bytes of addresses of class B or C/],
  [pair('protocol: srip, virtualRouter: { last: 3.255 }'), /class C domain .* one byte each/],
  [pair('protocol: srip, virtualRouter: { domain: 128.2, last: 3.256 }'), /from 0 to 255, found "256"/],
  [
    pair('protocol: srip, virtualRouter: { domain: 128.2, first: 3.9, last: 3.8 }'),
    /"first" is above "last"/,
  ],
  [
    pair(
      'protocol: srip, virtualRouter: { domain: 128.2, first: 9 }',
      'protocol: srip',
      '{ n: { number: 128.2 } }',
    ),
    /net "n" \(128.2\) lies in this range/,
  ],
  [pair('protocol: srip, virtualRouter: { first: 9, last: 8 }'), /"first" is above "last"/],
  [pair('protocol: srip, infinity: 6, virtualRouter: {}'), /5 hops, .* "infinity" \(6\)/],
])('%j is refused', (text, message) => expect(() => topologyOf(text)).toThrow(message));

test.each([
  [
    pair('protocol: srip', 'protocol: srip, version: 2'),
    ['gateways "a" and "b" will refuse each other: they run versions 1 and 2 of srip'],
  ],
  [pair('holdDown: true', ''), ['"holdDown" on "a" has no effect: it belongs to ien30']],
  [
    `defaults: { timers: { hold: 1s } }\n${pair('')}`,
    ['"hold" under "defaults" has no effect: it belongs to ien196'],
  ],
  [
    pair('protocol: srip', undefined, '{ n: { mtu: 100 } }'),
    [expect.stringMatching(/^reassembly is on in 2 gateways.* 118 bytes/)],
  ],
  [pair('protocol: ien30, neighbors: []', 'neighbors: []'), []],
  [pair('protocol: ien30', 'protocol: static'), []],
])('%j is accepted, with these notes', (text, notes) => expect(topologyOf(text).notes).toEqual(notes));

test.each([
  ['ggp', 'cease: { node: a, peer: b }', '"a" runs ggp, and only a gateway of srip can cease'],
  ['srip', 'cease: { node: a, peer: a }', '"a" cannot be its own neighbor'],
  ['ggp', 'expect: { trace: { from: a, to: b } }', 'only a gateway of ien30 writes its address in a trace'],
  ['ien30', 'expect: { trace: { from: a, to: 9.0.0.1 } }', 'no node has this address'],
  [
    'ien109',
    'send: { from: a, to: 9.0.0.1, route: [b], sourceAddressed: true }',
    '"b" runs ien109, and only a gateway of ien30',
  ],
  ['ien30', 'send: { from: a, to: b, sourceAddressed: true }', '"sourceAddressed" needs a "route"'],
  [
    'ggp',
    'expect: { neighbor: { from: a, to: b, state: recovering } }',
    'no state "recovering"; choose from up, down',
  ],
  ['ggp', 'expect: { counter: { node: a, name: "*.linkSent", is: 0 } }', 'no counter'],
  ['srip', 'expect: { route: { from: a, to: 192.168.1 } }', 'no virtual router generates net "192.168.1"'],
])('under %s, %s is refused', (protocol, step, message) => {
  const topology = `{ defaults: { protocol: ${protocol} }, nets: [n], gateways: { a: { nets: [n] }, b: { nets: [n] } } }`;
  expect(() => scenarioOf(scenarioText([step], topology))).toThrow(message);
});
