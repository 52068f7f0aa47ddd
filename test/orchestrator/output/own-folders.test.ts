// Two runs never write into one capture or log folder.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenet, eventually, launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { packetsOf } from '../../support/pcapng';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const run = (...args: string[]) => catenet('run', '--backend=sim', ...args);
const listing = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
const ENDLESS = Array<string>(99).fill('wait: 168h');
const FAILS = ['expect: { converged: true }, within: 0s'];

/** Writes a scenario with two gateways on one net. The gateways are named after the net. */
const scenario = (name: string, net: string, steps = ['wait: 1s']): string =>
  file(
    `${name}.yaml`,
    scenarioText(
      steps,
      `{ nets: [${net}], gateways: { ${net}1: { nets: [${net}] }, ${net}2: { nets: [${net}] } } }`,
    ),
  );

/** Runs `work` while a run is in its scenario "endless", and then ends that run with the signal. */
async function during(args: string[], signal: NodeJS.Signals, work: () => Promise<void>): Promise<void> {
  const { child, output, done } = launchCatenet(['run', '--backend=sim', ...args]);
  try {
    await eventually(() => expect(output.stdout).toContain('endless (sim'));
    await work();
  } finally {
    child.kill(signal);
    await done;
  }
}

describe('--pcap', () => {
  test('a folder in use is refused, and the folder of a dead run is reused', async () => {
    const [out, short] = [file('shared'), scenario('short', 'b')];
    await during([scenario('endless', 'a', ENDLESS), short, '--pcap', out], 'SIGKILL', async () => {
      for (const folder of [out, join(out, 'endless')]) {
        expect(await run(short, '--pcap', folder)).toMatchObject({
          code: 2,
          stderr: expect.stringContaining(`--pcap ${folder}: another run is writing there`),
        });
      }
    });
    expect((await run(short, '--pcap', out)).code).toBe(0);
    expect(listing(out).filter((name) => !/^(short|endless)/.test(name))).toEqual(['b.pcapng']);
  });

  test("a later run keeps the captures of an earlier run's other scenarios", async () => {
    const out = file('reused');
    await run(scenario('one', 'a'), scenario('two', 'b'), '--pcap', out);
    await run(scenario('three', 'a'), scenario('four', 'b'), '--pcap', out);
    for (const name of ['one/a', 'two/b', 'three/a', 'four/b'])
      expect(packetsOf(join(out, `${name}.pcapng`))).not.toEqual([]);
  });

  testOnPosix('a scenario that is never reached keeps no datagrams of an earlier run', async () => {
    const args = [scenario('endless', 'a'), scenario('last', 'b'), '--pcap', file('cut')];
    await run(...args);
    expect(packetsOf(file('cut/last/b.pcapng'))).not.toEqual([]);
    scenario('endless', 'a', ENDLESS);
    await during(args, 'SIGINT', async () => expect(packetsOf(file('cut/last/b.pcapng'))).toEqual([]));
    expect(listing(file('cut'))).toEqual(['endless', 'endless/a.pcapng', 'last', 'last/b.pcapng']);
  });
});

describe('logs', () => {
  const failing = (net: string): string => scenario('fails', net, FAILS);
  async function foldersOf(...args: string[]): Promise<string[]> {
    const { stdout } = await run(...args, '--logs', file('logs'), '--json', '-');
    return JSON.parse(stdout).scenarios.map(({ logs }) => logs);
  }

  test("a later run has the same folder, and none of the earlier run's logs", async () => {
    const [folder] = await foldersOf(failing('a'));
    expect(await foldersOf(failing('b'))).toEqual([folder]);
    expect(listing(folder)).toEqual(['b1.log', 'b2.log']);
    expect(readFileSync(join(folder, 'b1.log'), 'utf8')).toContain('gateway b1');
  });

  test('two scenarios of one run, two protocols, and two runs at once each have their own', async () => {
    const path = failing('a');
    const folders = [...(await foldersOf(path, path)), ...(await foldersOf(path, '--protocol=srip'))];
    expect(new Set(folders).size).toBe(3);
    await during([path, scenario('endless', 'a', ENDLESS), '--logs', file('logs')], 'SIGINT', async () =>
      expect(await foldersOf(path)).toEqual([folders[1]]),
    );
  });
});
