import { catenet, catenetJson, catenetOk, eventually } from '../support/cli';
import { describeWithDocker, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';
import { dataOf, testUis, valuesOf } from '../support/pages';

const PAIR = `{ defaults: { xnet: true }, nets: [a, wan, b], gateways: { g1: { nets: [a, wan], label: One }, g2: { nets: [wan, b] } } }`;

describeWithDocker('the pages of a lab in containers', () => {
  const file = scratch();
  const startUi = testUis();
  const lab = testLabs()();
  let ui;

  beforeAll(async () => {
    file('pair.yaml', PAIR);
    const steps = [
      'expect: { converged: true }, within: 60s',
      'impair: { net: wan, delay: 40ms }, as: slow',
      'expect: { ping: { from: g1, to: g2 } }, within: 60s',
      'heal: slow',
      'cut: { net: wan }, as: backhoe',
      'expect: { unreachable: { from: g1, to: b } }, within: 60s',
    ];
    await catenetOk(
      'run',
      file('s.yaml', scenarioText(steps, 'pair.yaml')),
      '--backend=docker',
      '--keep',
      '--lab',
      lab,
      '--html',
      file('r.html'),
    );
  });

  test('run --html has recorded the routes, the faults and the delay', () => {
    const [
      {
        setting,
        replay: { history },
      },
    ] = dataOf(file('r.html')).scenarios;
    expect(setting).toMatch(/^docker/);
    expect(
      valuesOf(history, 0, 'route.b')
        .slice(-2)
        .map(({ value }) => value),
    ).toEqual(['1 g2', '']);
    expect(history.events.filter(({ kind }) => kind === 'fault').map(({ text }) => text)).toEqual([
      'impair wan: delay 40ms',
      'cut wan',
    ]);
    expect(history.points.findLast(({ roundTripMs }) => roundTripMs).roundTripMs).toBeGreaterThan(79);
  });

  test('ui shows faults from other commands, and lets those commands act between its own actions', async () => {
    ui = await startUi('--lab', lab);
    const faults = async () =>
      (await ui.get('state')).frames.findLast((frame) => frame.faults).faults.map(({ name }) => name);
    expect(await faults()).toEqual(['backhoe']);
    await ui.post('perform', { impair: { net: 'a', delay: '5ms' } });
    expect((await catenetJson('ps', '--lab', lab))[0].faults).toHaveLength(2);
    await catenetOk('heal', 'all', '--lab', lab);
    await eventually(async () => expect(await faults()).toEqual([]));
    await ui.until(0, 'route.b', '1 g2');
    await expect(ui.post('step')).rejects.toThrow('400 this lab runs in real time');
  });

  test('ui follows a ping, reads the distance matrix, kills, and saves it all', async () => {
    await eventually(async () =>
      expect((await ui.post('ping', { from: 'g1', to: 'g2' })).hops).toEqual([
        { from: 'g1', to: 'g2', net: 'wan', leg: 'echo' },
        { from: 'g2', to: 'g1', net: 'wan', leg: 'reply' },
      ]),
    );
    await eventually(async () => {
      const { nets, rows } = await ui.get('matrix?node=g1');
      expect([rows[0].neighbor, rows[0].distances[nets.indexOf('b')]]).toEqual(['g2', 0]);
    });
    await ui.post('perform', { kill: 'g2' });
    await ui.until(1, 'run', 'off');
    await ui.until(0, 'neighbor.g2.wan', 'down');
    expect(await catenetOk('run', '--backend=sim', file('saved.yaml', await ui.post('scenario')))).toMatch(
      /cut wan[^]*impair a[^]*heal[^]*expect ping g1 -> g2[^]*kill g2[^]*PASS/,
    );
  });

  test('a topology file adds its labels to the lab, if it matches the lab', async () => {
    const labelled = await startUi(file('pair.yaml'), '--lab', lab);
    expect(await (await fetch(labelled.base)).text()).toContain('"label":"One"');
    expect(await catenet('ui', 'compose/diamond', '--lab', lab)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('are not those of lab'),
    });
  });

  test('ui says so when the lab is gone', async () => {
    await catenetOk('down', lab);
    await eventually(async () => expect((await ui.get('state')).trouble).toContain(`no lab "${lab}"`));
    expect((await ui.stop()).code).toBe(0);
  });
});
