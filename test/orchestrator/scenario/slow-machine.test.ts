// Tests verdicts in real time, with each delay simulated exactly. The steps begin at 2 s, and GGP takes 750
// to 1,000 ms to detect a crash.
import { StallMeter } from '../../../node/platform/stall-meter';
import { runSlowly } from '../../support/slow-lab';

const via = (gateway) => `expect: { route: { from: g1, to: east, via: ${gateway} } }`;
const UP = 'expect: { neighbor: { from: g1, to: g2, state: up } }';
const DOWN = 'expect: { neighbor: { from: g1, to: g2, state: down } }';
const VOICE = 'send: { from: h1, to: h2, interval: 10ms }, as: v';
const outage = (bound) => `expect: { flow: { name: v, outage: "${bound}" } }`;
const stall = (node, ms, endMs) => ({ node, ms, endMs });

const check = async (_, steps, slowness, exit, text = /./) =>
  expect(await runSlowly(steps, slowness)).toMatchObject({ exit, text: expect.stringMatching(text) });

describe('time counts from the fault', () => {
  test.each([
    [
      'a change after the deadline',
      ['kill: g2', `${via('g3')}, within: 200ms`],
      { confirmMs: 300 },
      1,
      /via g2/,
    ],
    [
      'a change that is sampled only after it is over',
      ['kill: g2', `${via('g3')}, within: 200ms`],
      { confirmMs: 1500 },
      3,
      /1.3s after time was up/,
    ],
    [
      'a change whose timestamp is before the deadline',
      ['kill: g2', `${via('g3')}, within: 1200ms`],
      { confirmMs: 1500 },
      0,
    ],
    ['a route that has not changed', ['kill: g2', `${via('g2')}, within: 0s`], { confirmMs: 300 }, 0],
    [
      'a route that changed before it was sampled',
      ['kill: g2', `${via('g2')}, within: 0s`],
      { confirmMs: 1500 },
      3,
    ],
    ['a route that held for long enough', ['kill: g2', `${via('g2')}, holds: 600ms`], { confirmMs: 500 }, 0],
    [
      'a route that did not hold for long enough',
      ['kill: g2', `${via('g2')}, holds: 2s`],
      { confirmMs: 1500 },
      1,
    ],
    [
      'a route that may have held for long enough',
      ['kill: g2', `${via('g2')}, holds: 600ms`],
      { confirmMs: 1500 },
      3,
    ],
    [
      'a step that follows another',
      ['kill: g2', 'wait: 0s', `${via('g3')}, within: 0s`],
      { confirmMs: 1500 },
      0,
    ],
    [
      'a ping that began too late',
      ['kill: g2', 'expect: { ping: { from: h1, to: h2 } }, within: 200ms'],
      { confirmMs: 2500 },
      3,
    ],
    [
      'a flow that came back too late',
      [VOICE, 'wait: 1s', 'kill: g2', `${outage('< 3s')}, within: 200ms`],
      { confirmMs: 2500 },
      3,
    ],
    [
      'a count that is still zero',
      ['kill: g2', 'expect: { icmp: { at: h1, type: redirect, is: 0 } }, within: 0s'],
      { confirmMs: 1500 },
      0,
    ],
    [
      'a count that grew at some time',
      ['kill: g2', 'expect: { trap: { node: g1, kind: neighbor-down } }, within: 200ms'],
      { confirmMs: 1500 },
      3,
    ],
  ])('%s', (...row) => check(...row));
});

describe('a node that is not scheduled', () => {
  const steady = [`${UP}, holds: 3s`];
  test.each([
    [
      'for a long time, although every step passes',
      steady,
      [stall('g2', 2000, 4500)],
      3,
      /g2 was not scheduled for 2s, .* 750ms .*\n.*slower timers/,
    ],
    ['for a long time, during the last wait', [UP, 'wait: 3s'], [stall('g2', 800, 4000)], 3, /g2 was not/],
    ['for a moment', steady, [stall('g2', 700, 3000)], 0, /up/],
    ['three times in a row', steady, [2300, 2600, 2900].map((ms) => stall('g2', 290, ms)), 3, /g2 was not/],
    ['three times, far apart', steady, [2300, 3400, 4500].map((ms) => stall('g2', 290, ms)), 0, /up/],
    [
      'for long enough to explain a missed deadline',
      ['cut: { net: north }', `${DOWN}, within: 600ms`],
      [stall('g1', 450, 2500)],
      3,
      /g1 was not/,
    ],
    [
      'too briefly to explain a missed deadline',
      ['cut: { net: north }', `${DOWN}, within: 300ms`],
      [stall('g1', 100, 2200)],
      1,
      /up/,
    ],
    [
      'for long enough to explain an outage that was too long',
      [VOICE, 'cut: { net: north }, for: 200ms', 'wait: 1s', outage('< 150ms')],
      [stall('g1', 100, 2200)],
      3,
      /g1 was not/,
    ],
  ])('%s', (name, steps, stalls, exit, text) => check(name, steps, { stalls }, exit, text));
});

describe('a timed fault that overruns', () => {
  const blip = [VOICE, 'wait: 500ms', 'cut: { net: north }, for: 100ms', 'wait: 2s'];
  const long = 'cut: { net: north }, for: 2s';
  test.each([
    [
      'far enough to be noticed',
      [...blip, outage('< 3s')],
      [2550, 478],
      3,
      /cut north lasted 528ms instead of 100ms/,
    ],
    [
      'far enough to miss a bound',
      [...blip, outage('< 300ms')],
      [2550, 300],
      3,
      /lasted 350ms instead of 100ms/,
    ],
    ['far enough to meet a bound', [...blip, outage('> 300ms')], [2550, 300], 3, /lasted 350ms/],
    ['and changes nothing', [...blip, outage('< 300ms')], [2550, 150], 0, /outage/],
    ['and the bound is missed anyway', [...blip, outage('< 50ms')], [2550, 150], 1, /outage/],
    [
      'and delays the repair',
      [long, 'wait: 2s', 'wait: 0s', `${UP}, within: 100ms`],
      [3900, 1000],
      3,
      /lasted 2.9s/,
    ],
    ['and keeps a condition true', [long, DOWN, `${DOWN}, holds: 2s`], [3900, 900], 3, /lasted 2.8s/],
    ['and the network still recovers', [long, DOWN, UP], [3900, 900], 0, /up/],
  ])('%s', (name, steps, frozen, exit, text) => check(name, steps, { frozen }, exit, text));
});

describe('an orchestrator that is not scheduled', () => {
  test.each([
    ['while nothing changes', [`${UP}, holds: 5s`], [3000, 3000], 0, /sampled every 3.125s/],
    [
      'while routes change in the first second',
      ['cut: { net: south }', 'expect: { noLoops: true }, holds: 5s'],
      [2100, 3000],
      0,
      /sampled every 3.1s/,
    ],
    [
      'while no echo is sent',
      ['kill: g2', 'expect: { ping: { from: h1, to: g1 } }, holds: 5s'],
      [2300, 3000],
      3,
      /orchestrator was not scheduled for 3s/,
    ],
    [
      'and begins a step too late',
      ['cut: { net: north }', 'wait: 200ms', `${UP}, within: 0s`],
      [2100, 1500],
      3,
      /orchestrator was not/,
    ],
  ])('%s', (name, steps, frozen, exit, text) => check(name, steps, { frozen }, exit, text));
});

test('a sampled `holds` reports its sampling interval', async () =>
  expect((await runSlowly([`${UP}, holds: 1s`])).last).toMatchObject({
    seen: 'up on north (sampled every 125ms)',
    observed: { samplingMs: 125 },
  }));

test('a stall is measured from when the process last ran, and normal idle time is not a stall', () => {
  const stalls = [];
  const meter = new StallMeter(
    100,
    () => 0,
    (each) => stalls.push(each),
  );
  for (const nowMs of [100, 220, 230, 2230, 2330]) meter.check(nowMs);
  meter.end();
  expect(stalls).toEqual([{ endMs: 2230, ms: 2000 }]);
});
