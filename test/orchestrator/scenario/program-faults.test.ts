import { reconcileRecord } from '../../../orchestrator/backends/docker/lab/fault-record';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { readFaultArguments } from '../../../orchestrator/faults/command-line';
import { describeFault } from '../../../orchestrator/faults/registry';
import type { ProgramStatus } from '../../../orchestrator/lab/program-control';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

const TOPOLOGY = `{ nets: [n], gateways: { g: { nets: [n] } },
  hosts: { a: { net: n, command: serve }, b: { net: n, command: serve }, plain: { net: n, tun: true } } }`;

/** A simulated lab whose programs are only states. The container suite runs real ones. */
class LabWithPrograms extends SimLab {
  readonly programs = new Map<string, ProgramStatus>(
    ['a', 'b'].map((host) => [host, { state: 'running', startedMs: 0 }]),
  );
  /** Every change of a program's state. */
  readonly changes = [];
  readonly programControl = {
    start: async (hosts) =>
      this.change(hosts, ['off'], 'start', { state: 'running', startedMs: this.now(), end: undefined }),
    halt: async (hosts, how) => this.end(hosts, how, 137),
    pause: async (hosts) => this.change(hosts, ['running'], 'pause', { state: 'paused' }),
    resume: async (hosts) => this.change(hosts, ['paused'], 'resume', { state: 'running' }),
    isSetUp: async () => true,
    status: async (host) => this.programs.get(host),
  };

  end(hosts, verb, exit) {
    this.change(hosts, ['running', 'paused'], verb, { state: 'off', end: { atMs: this.now(), exit } });
  }

  override async start(nodes, withoutProgram = []) {
    await super.start(nodes);
    await this.programControl.start(nodes.filter((node) => !withoutProgram.includes(node)));
  }

  override async halt(nodes, how) {
    await this.programControl.halt(nodes, how);
    await super.halt(nodes, how);
  }

  override async pause(nodes) {
    await super.pause(nodes);
    await this.programControl.pause(nodes);
  }

  override async resume(nodes, withoutProgram = []) {
    await super.resume(nodes);
    await this.programControl.resume(nodes.filter((node) => !withoutProgram.includes(node)));
  }

  private change(hosts, from, verb, values) {
    for (const host of hosts.filter((each) => from.includes(this.programs.get(each)?.state))) {
      this.programs.set(host, { ...this.programs.get(host), ...values });
      this.changes.push(`${verb} ${host}`);
    }
  }
}

/** `prepare` can schedule what the programs do by themselves. */
async function run(steps, prepare?: (lab: LabWithPrograms) => void) {
  const scenario = scenarioOf(scenarioText(steps, TOPOLOGY));
  const lab = new LabWithPrograms(scenario.topology, 1);
  Object.assign(lab, { capabilities: { ...lab.capabilities, realPrograms: true } });
  prepare?.(lab);
  const results = [];
  await runSteps(scenario, lab, { onStep: (step) => results.push(step) });
  return { ...results.at(-1), changes: lab.changes.join(', ') };
}

const crashAt = (ms) => (lab) => lab.at(ms, () => lab.end(['a'], 'crash', 3));

test.each([
  [['kill: a.program', 'start: a.program'], 'kill a, start a'],
  [['stop: [a.program, b.program], for: 1s', 'wait: 2s'], 'stop a, stop b, start a, start b'],
  [
    ['kill: [a.program, b.program], as: both', 'start: b.program', 'heal: both'],
    'kill a, kill b, start b, start a',
  ],
  [['pause: a.program', 'resume: a.program'], 'pause a, resume a'],
  [['pause: a.program', 'start: a.program'], 'pause a, resume a'],
  [['restart: a.program'], 'stop a, start a'],
  [['start: a.program'], ''],
  // A kill ends a pause, and a program that is off cannot be paused.
  [['pause: a.program', 'kill: a.program, as: f', 'heal: f'], 'pause a, kill a, start a'],
  [['kill: a.program, as: f', 'pause: a.program', 'heal: f'], 'kill a, start a'],
  [['pause: a.program', 'kill: a, as: f', 'heal: f'], 'pause a, kill a, start a'],
  // Starting the host starts its program too, but healing one fault leaves the other.
  [['kill: a.program', 'restart: a'], 'kill a, start a'],
  [['kill: a.program', 'start: a'], 'kill a, start a'],
  [['kill: a.program', 'kill: a, as: f', 'heal: f'], 'kill a'],
  [['kill: a, as: f', 'kill: a.program', 'heal: f'], 'kill a'],
  [['kill: a.program, as: f', 'kill: a', 'heal: f'], 'kill a'],
  [['kill: [a, a.program]', 'start: [a.program, a]'], 'kill a, start a'],
  [['pause: a, as: f', 'pause: a.program', 'heal: f'], 'pause a'],
  [['pause: a', 'pause: a.program, as: f', 'heal: f'], 'pause a'],
  [['pause: a', 'pause: a.program', 'resume: a', 'resume: a.program'], 'pause a, resume a'],
  [['pause: a', 'pause: a.program', 'heal: all'], 'pause a, resume a'],
  [['kill: a.program, as: f', 'pause: a', 'heal: f', 'resume: a'], 'kill a, start a, pause a, resume a'],
  [['pause: a', 'kill: a.program', 'heal: all'], 'pause a, kill a, start a'],
])('%j does this to the programs: %s', async (steps, changes) =>
  expect(await run(steps)).toMatchObject({ passed: true, changes }),
);

test.each(['kill', 'stop', 'pause'])('after %s of its program, the host still counts as up', async (how) => {
  const checks = ['expect: { ping: { from: b, to: a } }', 'expect: { delivered: true }'];
  const [before, after] = [await run(checks), await run([`${how}: a.program`, ...checks])];
  expect(after).toMatchObject({ text: 'expect delivered', passed: true, seen: before.seen });
});

test('only a start of the program itself revives one that has ended by itself', async () => {
  const after = async (step) => (await run(['wait: 1s', step], crashAt(500))).changes;
  expect(await after('start: a.program')).toBe('crash a, start a');
  expect(await after('start: a')).toBe('crash a');
});

test.each([
  ['kill', 'start'],
  ['pause', 'restart'],
])('after %s of a host, %s of its program fails and changes nothing', async (fault, step) =>
  expect(await run([`${fault}: a`, `${step}: a.program`])).toMatchObject({
    passed: false,
    seen: 'a is not running',
    changes: `${fault} a`,
  }),
);

test.each([
  ['kill', 'it was killed or stopped'],
  ['pause', 'it is paused'],
])('after %s of a program, an exec in it is a failed step', async (how, reason) => {
  for (const more of ['', ', background: true'])
    expect(await run([`${how}: a.program`, `exec: { node: a, command: ls${more} }`])).toMatchObject({
      passed: false,
      seen: `the program of a is not running: ${reason}`,
    });
});

describe('running', () => {
  test.each([
    [['expect: { running: [a, b.program] }, holds: 1s'], true, /^running \(sampled/],
    [['kill: b.program', 'expect: { running: a }, within: 0s'], true, /^running$/],
    [['kill: a.program', 'expect: { running: [a, b] }'], false, /^the program of a .* killed or stopped$/],
    [['pause: a.program', 'expect: { running: a }, holds: 1s'], false, /paused/],
    [['pause: a', 'expect: { running: a }, within: 1s'], false, /^a is not running$/],
    [['kill: a.program, for: 1s', 'expect: { running: a }, within: 1s, stays: 1s'], true, /^running/],
    [['kill: a.program, for: 1s', 'expect: { running: a }, within: 900ms'], false, /killed/],
    [['pause: a.program, for: 1s', 'expect: { running: a }, within: 2s'], true, /^running$/],
  ])('%j', async (steps, passed, seen) =>
    expect(await run(steps)).toMatchObject({
      text: expect.stringContaining('running'),
      passed,
      seen: expect.stringMatching(seen),
    }),
  );

  test.each([
    [1, false],
    [999, false],
    [1020, true],
  ])('with holds: 1s and a crash after %d ms, passes: %s', async (ms, passed) =>
    expect(await run(['expect: { running: a }, holds: 1s'], crashAt(ms))).toMatchObject({ passed }),
  );

  test('a failure gives the exit code', async () =>
    expect(await run(['expect: { running: a }, within: 1s, stays: 1s'], crashAt(500))).toMatchObject({
      seen: 'the program of a has exited with code 3',
      observed: { running: false, programs: { a: { state: 'off', exit: 3 } } },
    }));

  test('holds sees a crash and a restart between two checks', async () => {
    const prepare = (lab) => {
      crashAt(510)(lab);
      lab.at(511, () => lab.programControl.start(['a']));
    };
    expect(await run(['expect: { running: a }, holds: 1s'], prepare)).toMatchObject({
      passed: false,
      seen: 'the program of a has ended and was started again',
    });
  });
});

test.each([
  ['kill: plain.program', '"plain" has no program: the host has no "image" or "command"'],
  ['restart: [a.program, g.program]', '"g" has no program: it is a gateway'],
  ['pause: x.program', 'no node "x"'],
  ['kill: a.program.program', 'is not a name'],
  ['kill: .program', 'is not a name'],
  ['expect: { running: plain }', '"plain" has no program'],
  ['cut: { net: n, node: a.program }', 'only kill, stop, pause, resume, start and restart take ".program"'],
  ['partition: [[a.program], [b]]', 'only kill, stop, pause, resume, start and restart take ".program"'],
])('%s is refused with its place', (step, message) => {
  const read = () => scenarioOf(scenarioText([step], TOPOLOGY));
  expect(read).toThrow(message);
  expect(read).toThrow(/^s\.yaml:4:\d+: /);
});

test('the fault command takes programs and nodes in one list', () =>
  expect(readFaultArguments('kill', ['a.program,b'], {}).step).toEqual({
    kind: 'kill',
    nodes: ['a.program', 'b'],
  }));

describe("the record of a running lab follows what a user does to a program's container", () => {
  test.each([
    ['kill', 'a.program', 'off', ['kill a.program']],
    ['kill', 'a.program', 'running', []],
    ['kill', 'a.program', undefined, ['kill a.program']],
    ['pause', 'a.program', 'paused', ['pause a.program']],
    ['pause', 'a.program', 'running', []],
    ['pause', 'a.program', 'off', []],
    ['pause', 'a', 'paused', ['pause a']],
    ['pause', 'b', 'paused', ['pause b', 'pause a.program']],
    ['pause', 'b', 'off', ['pause b']],
  ] as const)('%s %s, and the container is %s', (kind, target, state, faults) => {
    const book = {
      entries: [{ id: 1, fault: { kind, nodes: [target] } }],
      unstarted: [],
      lastId: 1,
      ended: [],
    };
    const programs = new Map(state ? [['a', state]] : []);
    const { entries, unstarted } = reconcileRecord({ book }, ['a', 'b'], ['a', 'b'], [], programs).book;
    expect([entries.map(({ fault }) => describeFault(fault)), unstarted]).toEqual([faults, []]);
  });
});
