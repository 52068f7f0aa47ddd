import fc from 'fast-check';
import { parse } from 'yaml';
import { chain, gml, graphml, imported, membersOf, refusal } from './support';

const escaped = (text) => [...text].map((each) => `&#${each.codePointAt(0)};`).join('');
const labelled = (labels) =>
  gml(
    labels.map((label) => (label === undefined ? '' : `label "${escaped(label)}"`)),
    chain(labels.length),
  );

test('parallel edges stay separate; self-loops and isolated nodes are left out with a note', () => {
  const nodes = ['A', 'B', 'Loop', 'Lone'].map((label) => `label "${label}"`);
  const { topology, notes } = imported(
    gml(nodes, [
      [0, 1],
      [1, 0],
      [2, 2],
      [0, 0],
    ]),
  );
  expect(membersOf(topology)).toEqual({ a_b: ['a', 'b'], 'a_b-2': ['a', 'b'] });
  expect(notes).toEqual([
    'in.txt: left out 2 self-loops: "Loop", "A"',
    'in.txt: left out 2 nodes without an edge: "Loop", "Lone"',
  ]);
});

test('labels give distinct, readable names, and are kept', () => {
  const rows = [
    ['São Paulo', 'sao-paulo'],
    ['Sao Paulo', 'sao-paulo-3'],
    ['Sao Paulo 2', 'sao-paulo-2'],
    [undefined, 'node-3'],
    ['None', 'node-4'],
    ['?', 'node-5'],
    ['Łódź', 'lodz'],
    ["L'Isle Adam (Tromsø)", 'lisle-adam-tromso'],
    ['Йошкар-Ола', 'йошкар-ола'],
    ['東京', '東京'],
    ['010', 'node-010'],
    ['no', 'no'],
  ];
  const { text } = imported(labelled(rows.map(([label]) => label)));
  for (const version of ['1.1', '1.2']) {
    const { gateways } = parse(text, { version });
    expect(Object.entries(gateways).map(([name, { label }]) => [label, name])).toEqual(rows);
  }
});

test('any labels and edges give the same valid catenet from GML and from GraphML', () => {
  const label = fc.oneof(
    fc.constantFrom('a', 'A', 'a-2', 'a_a', 'a-host', 'null', '~', '<<', '__proto__', '1e3', 'x'.repeat(70)),
    fc.string({ unit: 'binary' }),
    fc.string(),
  );
  const labels = fc.array(
    label.map((text) => text.replaceAll('\0', '')),
    { minLength: 6, maxLength: 6 },
  );
  const edges = fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { maxLength: 10 });
  fc.assert(
    fc.property(labels, edges, (labels, more) => {
      const edges = [...chain(6), ...more];
      const first = imported(
        gml(
          labels.map((text) => `label "${escaped(text)}"`),
          edges,
        ),
        { hosts: true },
      );
      const body = [
        ...labels.map((text, id) => `<node id="${id}"><data key="k">${escaped(text)}</data></node>`),
        ...edges.toReversed().map(([a, b]) => `<edge source="${b}" target="${a}"/>`),
      ];
      const second = imported(graphml(body.join(''), '<key id="k" attr.name="label"/>'), { hosts: true });
      expect(second.text).toBe(first.text);
      const { gateways, nets, nodes } = first.topology;
      expect([...gateways.values()].map(({ label }) => label ?? '')).toEqual(
        labels.map((text) => text.trim()),
      );
      const names = [...gateways.keys()];
      const links = [...nets.values()].map(({ members }) =>
        [...members.keys()].map((name) => names.indexOf(name)),
      );
      const stubs = names.map((_, at) => [at, -1]);
      const expected = edges.filter(([a, b]) => a !== b).map((ends) => ends.toSorted());
      expect(links.sort()).toEqual([...expected, ...stubs].sort());
      expect(nodes.size).toBe(12);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('--delays uses the great-circle distance at 200 km per millisecond, where both positions are known', () => {
  const nodes = [
    'Longitude 179.5 Latitude 0',
    'Longitude -179.5 Latitude 0',
    'Longitude 0 Latitude 90',
    'x 1 y 2',
  ];
  const { file, notes } = imported(gml(nodes, chain(4)), { delays: true });
  // A degree is 111.195 km.
  expect(Object.values(file.nets)).toEqual([{ delay: '0.556ms' }, { delay: '50.038ms' }, {}]);
  expect(Object.values(file.gateways).map(({ position }) => position)).toEqual([
    [179.5, 0],
    [-179.5, 0],
    [0, 90],
    undefined,
  ]);
  expect(notes).toEqual([expect.stringMatching(/no delay for 1 net.*"node-2_node-3"/)]);
});

test("a drawing's coordinates give positions and no delays, and bad ones a note", () => {
  const { file, notes } = imported(gml(['x 1 y 2', 'x 3e1 y -.5', 'x "4,5" y NAN'], chain(3)), {
    delays: true,
  });
  expect(Object.values(file.gateways).map(({ position }) => position)).toEqual([
    [1, 2],
    [30, -0.5],
    undefined,
  ]);
  expect(notes).toEqual([
    expect.stringContaining('"[4,5, NAN] on line 4"'),
    expect.stringContaining('no delay for 2 nets'),
  ]);
});

test('a wide catenet gets a larger infinity, and one beyond the limits is refused', () => {
  const line = (count) => gml(Array(count).fill(''), chain(count));
  expect(imported(line(100)).file.defaults).toBeUndefined();
  expect(imported(line(130), { hosts: true }).file.defaults).toEqual({ infinity: 130 });
  expect(refusal(line(300))).toMatch(/^in.txt:1:1: this cannot be a catenet: net .* lies 255 hops from/);
  expect(refusal(gml(['', ''], Array(256).fill([0, 1])))).toMatch(/^in.txt:1:1: .*"node-0" has 256 nets/);
  expect(refusal(gml(['', ''], Array(4097).fill([0, 1])))).toMatch(/4097 nets are more than the limit/);
});
