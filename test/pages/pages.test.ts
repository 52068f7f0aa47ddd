import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { catenet, catenetOk, eventually } from '../support/cli';
import { scenarioText, scratch } from '../support/files';
import { testUis } from '../support/pages';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const label = JSON.stringify(HOSTILE);
const TRIANGLE = `{ defaults: { protocol: srip }, nets: { ab: { label: ${label} }, bc: {}, ac: {}, far: {} }, gateways: {
  a: { nets: [ab, ac], label: ${label} }, b: { nets: [ab, bc] }, c: { nets: [bc, ac, far] } } }`;
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

(process.env.CATENET_TEST_BROWSER_LACK ? describe.skip : describe)('in Chromium', () => {
  const file = scratch();
  const startUi = testUis();
  let browser, page;
  /** Errors, Content Security Policy violations, dialogs, and requests that leave the page. */
  let trouble = [];
  let home = '';

  const open = async (url) => {
    home = url.split('#')[0];
    await page.goto(url);
    await page.locator('.plot canvas').first().waitFor();
  };
  const openFile = (name) => open(pathToFileURL(file(name)).href);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const sees = (selector, text) =>
    eventually(async () => expect(await page.locator(selector).innerText()).toMatch(text));
  const rowsOf = (name) =>
    page
      .locator(`.scroll[aria-label="${name}"] tbody tr`)
      .evaluateAll((rows) => rows.map((row) => row.innerText.trim().replace(/\s+/g, ' ')));
  const hasRow = (name, row) => eventually(async () => expect(await rowsOf(name)).toContain(row));
  /** What Cytoscape has drawn, by id. */
  const drawn = () =>
    page.locator('.canvas').evaluate(({ _cyreg: { cy } }) =>
      Object.fromEntries(
        cy.elements().map((each) => [
          each.id(),
          {
            classes: each.classes(),
            ...(each.isNode() ? each.renderedPosition() : each.renderedMidpoint()),
            box: each.isNode() && each.boundingBox(),
          },
        ]),
      ),
    );
  const click = async (id) => {
    const { x, y } = (await drawn())[id];
    await page.locator('.canvas').click({ position: { x, y } });
  };
  const isDrawn = (id, name) => eventually(async () => expect((await drawn())[id].classes).toContain(name));

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: process.env.CATENET_TEST_BROWSER, args: FLAGS });
    page = await browser.newPage({ viewport: { width: 1280, height: 800 }, colorScheme: 'dark' });
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => trouble.push(error.stack));
    page.on(
      'console',
      (message) =>
        message.type() === 'error' &&
        !message.text().includes('status of 400') &&
        trouble.push(message.text()),
    );
    page.on('dialog', (dialog) => trouble.push('a dialog') && dialog.dismiss());
    page.on(
      'request',
      (request) =>
        request.url().startsWith(home) || /^(data|blob):/.test(request.url()) || trouble.push(request.url()),
    );
  });
  afterAll(() => browser?.close());
  afterEach(async () => {
    const seen = [...trouble, ...(await page.locator('img').all())];
    await page.goto('about:blank');
    trouble = [];
    expect(seen).toEqual([]);
  });

  test('a report shows the warnings, and says when --strict fails a scenario for them', async () => {
    const idle = file(`${HOSTILE.replace('/', '')}.yaml`, scenarioText(['wait: 1s'], TRIANGLE));
    expect((await catenet('run', '--backend=sim', idle, '--strict', '--html', file('w.html'))).code).toBe(1);
    await openFile('w.html');
    await sees('h1', /^FAIL/);
    await sees(
      '.failure',
      /has 1 warning, and --strict allows none\s+Run it again\s+catenet run .* --strict$/,
    );
    await sees('.warnings li', `${idle}: this scenario has no expectation`);
  });

  test('a report shows which gateways the operations center sees', async () => {
    const watched = TRIANGLE.replace('gateways:', 'monitor: { net: ab }, gateways:');
    const steps = ['wait: 3s', 'kill: c', 'wait: 3s'];
    await catenetOk(
      'run',
      '--backend=sim',
      file('c.yaml', scenarioText(steps, watched)),
      '--html',
      file('c.html'),
    );
    await openFile('c.html');
    await click('node inoc');
    await page.getByLabel('Time').fill('2900');
    await hasRow('Gateways', 'c up');
    await page.getByLabel('Time').fill('5900');
    await hasRow('Gateways', 'c down');
    await sees('.inspector header', 'operations center');
  });

  test('a report shows the failure first, and replays the run', async () => {
    const steps = [
      'wait: 3s',
      'cut: { net: ac }',
      'wait: 3s',
      'expect: { route: { from: a, to: far, via: c } }, within: 1s',
    ];
    const failing = file('failing.yaml', `name: ${label}\n${scenarioText(steps, TRIANGLE)}`);
    const passing = file(
      '1983.yaml',
      scenarioText(['wait: 1s'], JSON.stringify(`${process.cwd()}/compose/internet-1983/topology.yaml`)),
    );
    expect((await catenet('run', '--backend=sim', passing, failing, '--html', file('r.html'))).code).toBe(1);
    await openFile('r.html');
    await sees(
      'main',
      /^FAIL 1 of 2 scenarios passed[^]*failing.yaml:\d+: expect route a -> far\s+Expected\s+a route via c.*\s+Seen\s+distance 2 via b/,
    );
    await sees('nav', `FAIL ${HOSTILE}`);

    await click('node a');
    await sees('.inspector h2', HOSTILE);
    await hasRow('Routes', 'far 2 b');
    expect((await drawn())['net ac'].classes).toEqual(['believed-down', 'cut']);
    await page.getByLabel('Time').fill('2999');
    await hasRow('Routes', 'far 1 c');
    expect((await drawn())['net ac'].classes).toEqual(['forward']);
    await page.keyboard.press('ArrowRight');
    await sees('.slider .clock', '3.000s');
    await hasRow('Active faults', 'cut ac');

    await page.getByLabel('Filter the events').fill('CUT');
    await eventually(async () => expect(await rowsOf('Events')).toEqual(['3.000s cut ac']));
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await press('Light theme');
    expect([dark, await background()]).toEqual(['rgb(12, 17, 27)', 'rgb(241, 243, 247)']);

    const before = await drawn();
    await press('PASS 1983');
    await sees('#reach', 'of 37 running');
    const boxes = Object.entries(await drawn()).filter(([, { box }]) => box);
    const overlap = (a, b) => Math.min(a.x2 - b.x1, b.x2 - a.x1, a.y2 - b.y1, b.y2 - a.y1) > 12;
    expect(boxes.length).toBeGreaterThan(60);
    expect(
      boxes.flatMap(([id, a]) =>
        boxes.filter(([other, b]) => id < other && overlap(a.box, b.box)).map(([other]) => [id, other]),
      ),
    ).toEqual([]);
    await page.getByRole('button', { name: /^FAIL/ }).click();
    await sees('#reach', 'of 3 running');
    const middle = ({ box }) => [box.x1, box.y1];
    expect(middle((await drawn())['node b'])).toEqual(middle(before['node b']));
  });

  test('200 gateways are drawn at their positions in the file, and can be navigated by keyboard', async () => {
    await catenetOk('generate', 'grid', '200', '-o', file('grid.yaml'));
    await catenetOk(
      'run',
      '--backend=sim',
      file('large.yaml', scenarioText(['wait: 100ms'], 'grid.yaml')),
      '--html',
      file('l.html'),
    );
    await openFile('l.html');
    await page.getByLabel('Node or net').selectOption('node g1');
    await page.locator('.canvas').focus();
    // There is a net between each two gateways, and the second row is above the first.
    for (const key of ['ArrowRight', 'ArrowRight', 'ArrowUp', 'ArrowUp']) await page.keyboard.press(key);
    await sees('.inspector h2', /^g17$/);
  });

  test('a comparison shows the figures of the table, and charts for each protocol', async () => {
    const table = await catenetOk(
      'compare',
      'scenarios/detour.yaml',
      '--protocols=ggp,srip',
      '--seeds=2',
      '--html',
      file('c.html'),
    );
    await openFile('c.html');
    expect(await rowsOf('Means')).toEqual(
      table
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.replace(/\s+/g, ' ')),
    );
    expect(
      await page.getByRole('img', { name: /^Routing updates.*at most [1-9].*2 faults and healings/ }).count(),
    ).toBe(2);
  });

  test('the live page acts on a lab, and saves a scenario that runs', async () => {
    const ui = await startUi(file('triangle.yaml', TRIANGLE), '--paused');
    await open(ui.url);
    await press('Step');
    await sees('.clock', /^0\.(?!000)/);
    await page.getByLabel('Speed').selectOption('4');
    await press('Play');
    await click('node a');
    await sees('.inspector h2', HOSTILE);
    await hasRow('Routes', 'far 1 c');

    await press('Neighbors');
    await page.getByRole('row', { name: /^c ac/ }).getByRole('button', { name: 'Cease' }).click();
    await hasRow('Neighbors', 'c ac ceased Resume');
    await press('Resume');
    await hasRow('Neighbors', 'c ac up Cease');
    await press('Lie');
    await sees('.legend', 'lying');
    await press('Heal: lie a: distance 0 to every net');

    await click('net ac');
    await page.getByLabel('Loss').fill('lots');
    await press('Impair');
    await sees('[role=alert]', 'loss');
    await page.getByLabel('Loss').fill('');
    await page.getByRole('textbox', { name: 'Delay' }).fill('20');
    await page.keyboard.press('Enter');
    await hasRow('Active faults', 'impair ac: delay 20ms Heal');
    await page.getByLabel('Where').selectOption('a');
    await page.getByLabel('Impair toward').selectOption('c');
    await press('Impair');
    await hasRow('Active faults', 'impair a to c on ac: delay 20ms Heal');
    await page.getByLabel('Where').selectOption('');
    await press('Cut');
    await isDrawn('net ac', 'cut');

    await click('node a');
    await hasRow('Routes', 'far 2 b');
    await page.getByLabel('Ping whom').selectOption('b');
    await press('Ping');
    await sees('[role=status]', /answered in 0.2ms\s+echo: a → b\s+reply: b → a/);
    await isDrawn('net ab', 'path');
    await press('Counters');
    await hasRow('Counters', 'echoes.replies 1');
    await press('Matrix');
    await hasRow('Distance matrix', 'far 2 1 0');
    await press('Kill');
    await isDrawn('node a', 'off');
    await press('Start');
    await isDrawn('node a', 'routed');
    await press('Heal all');
    await sees('.faults', 'None.');
    await press('Pause');

    const [download] = await Promise.all([page.waitForEvent('download'), press('Save as scenario')]);
    await download.saveAs(file('saved.yaml'));
    expect(await catenetOk('run', '--backend=sim', file('saved.yaml'))).toMatch(
      /cease a with c on ac[^]*heal[^]*lie a: distance 0[^]*heal[^]*impair ac: delay 20ms[^]*impair a to c on ac[^]*cut ac[^]*ok +expect ping a -> b[^]*kill a[^]*PASS/,
    );
  });
});
