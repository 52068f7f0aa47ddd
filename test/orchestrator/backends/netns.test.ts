// The parts of the netns backend that need no namespaces.
import { Scheduler } from '../../../orchestrator/backends/common/scheduler';
import { explainRefusal } from '../../../orchestrator/backends/netns/machine/namespaces';
import { lostMs } from '../../../orchestrator/backends/netns/process/lag-meter';
import { CannotKeepUp, Pacer } from '../../../orchestrator/backends/netns/process/pacer';
import { readSpeed } from '../../../orchestrator/lab/speed';
import { Delays } from '../../../orchestrator/scenario/common/delays';
import { topologyOf } from '../../support/sim';

test.each([
  [{ 'kernel.apparmor_restrict_unprivileged_userns': '1' }, 'Operation not permitted', /AppArmor.*userns=0/],
  [{ 'kernel.unprivileged_userns_clone': '0' }, 'Operation not permitted', /userns_clone=1/],
  [{ 'user.max_net_namespaces': '0' }, 'No space left on device', /max_net_namespaces=15000/],
  [{}, 'No space left on device', /a limit on their number/],
  [{}, 'Operation not permitted', /seccomp=unconfined/],
])('with the settings %j, "%s" has its own remedy', (settings, message, expected) => {
  const { problem, remedy } = explainRefusal(message, (name) => settings[name]);
  expect(`${problem}; ${remedy}`).toMatch(expected);
});

test.each(['0', '0.05', '1001', '-2', '1e2', '10x', 'Infinity', ''])('"%s" is no speed', (text) => {
  expect(() => readSpeed(text)).toThrow('from 0.1 to 1000');
});

test.each([
  ["CPU time is the program's own at speed 1", { cpuMs: 90 }, 1, 0],
  ['most of it is lost at speed 10', { cpuMs: 50, waitMs: 5 }, 10, 50],
  ['threads wait at the same time', { waitMs: 300, longestWaitMs: 80 }, 1, 100],
  ['a wait may have begun before the interval', { waitMs: 300, longestWaitMs: 300 }, 1, 300],
  ['a stopped program loses everything', { isStopped: true }, 1, 100],
])('time lost in 100 ms: %s', (_, times, speed, expected) => {
  expect(lostMs({ cpuMs: 0, waitMs: 0, longestWaitMs: 0, ...times }, 100, speed)).toBe(expected);
});

describe('catching up with the clock', () => {
  /** A node with a timer every millisecond, each of which takes `costMs` of the clock's time. */
  function catchUpFrom(lagMs, costMs) {
    const scheduler = new Scheduler(0, () => {});
    const clock = { speed: 2, ms: lagMs, now: () => clock.ms };
    const seen = [];
    const tick = () => {
      seen.push(scheduler.nowMs);
      clock.ms += costMs;
      scheduler.at(scheduler.nowMs + 1, tick);
    };
    scheduler.at(0, tick);
    new Pacer(scheduler, clock, () => {}).catchUp();
    return seen;
  }

  test('after a long stall, every event has its own time', () => {
    expect(catchUpFrom(9999, 0.5)).toEqual(Array.from({ length: 10_000 }, (_, ms) => ms));
  });

  test('nodes that lose ground give up', () => {
    expect(() => catchUpFrom(9999, 2)).toThrow(CannotKeepUp);
  });
});

describe('a daemon that is behind, with a hello of 10 s and a dead interval of 40 s', () => {
  const topology = topologyOf(
    '{ defaults: { router: bird, timers: standard }, nets: [n], gateways: { r1: { nets: [n] }, r2: { nets: [n] } } }',
  );
  /** It loses 10 s before each of these times. */
  function delaysOf(cause, ...seconds) {
    const stalls = seconds.map((second) => ({ node: 'r1', cause, ms: 10_000, endMs: 1000 * second }));
    return new Delays(topology, { capabilities: {}, takeStalls: () => stalls.splice(0) });
  }

  test('may be given up after 30 s without a break', () => {
    expect(() => delaysOf('overload', 10, 20, 30).throwIfProgramsWereSilent(false)).toThrow(
      'r1 fell 30s behind',
    );
  });

  test('sends its hellos in the breaks', () => {
    expect(() => delaysOf('overload', 10, 25, 40, 55).throwIfProgramsWereSilent(true)).not.toThrow();
  });

  test('is forgiven when the routes have converged', () => {
    const delays = delaysOf('overload', 10, 20, 30);
    delays.onConverged();
    expect(() => delays.throwIfProgramsWereSilent(true)).not.toThrow();
  });

  test('casts doubt only on a failure while it starts', () => {
    const delays = delaysOf('starting', 10, 20, 30);
    expect(() => delays.throwIfProgramsWereSilent(false)).not.toThrow();
    expect(() => delays.throwIfProgramsWereSilent(true)).toThrow('too slow');
  });
});
