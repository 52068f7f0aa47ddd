import { seededRandom } from '../../../node/base/random';
import { RouteComputation } from '../../../node/protocols/distance-vector/route-computation';
import { RFC_823 } from '../../../node/protocols/ggp/codec';
import { emitGgp, parseGgp } from '../../../node/wire/ggp';

const INFINITY = 12;
const RULES = {
  infinity: INFINITY,
  ownNets: [],
  nonRoutingNeighbors: new Set(),
  nonRoutingRule: 'redundant',
  multipath: true,
};
/** Nets of all three classes, and more of them than the initial capacity of a distance vector. */
const NETS = Array.from(
  { length: 90 },
  (_, n) => [(n + 1) * 2 ** 24, 2 ** 31 + n * 2 ** 16, 0xc0000000 + n * 2 ** 8][n % 3],
);

/**
 * Generates updates that each differ a little from the previous one. Some are unsorted, or name a net twice.
 */
function drifting(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  let groups = [];
  return () => {
    groups = [...groups];
    for (let edits = below(3); edits > 0; edits--) {
      const at = below(groups.length + 1);
      const nets = [...(groups[at]?.nets ?? []).filter(() => below(5) > 0), NETS[below(NETS.length)]];
      if (below(4) > 0) nets.sort((a, b) => a - b);
      if (below(4) === 0) groups.splice(at, 1 + below(2));
      else if (below(2) === 0) groups.splice(at, 0, { distance: below(INFINITY + 2), nets: nets.slice(-1) });
      else groups[at] = { distance: groups[at]?.distance ?? 0, nets };
    }
    if (below(4) > 0) groups.sort((a, b) => a.distance - b.distance);
    return groups;
  };
}

const text = (value) => JSON.stringify(value);

const pairs = (groups) => [...groups].flatMap(({ distance, nets }) => nets.map((net) => [distance, net]));

test('an update is read as it was written, whatever came before it', () => {
  const next = drifting('wire');
  const crowd = { distance: 3, nets: Array.from({ length: 300 }, (_, n) => 2 ** 31 + n * 2 ** 16) };
  for (let sequenceNumber = 0; sequenceNumber < 500; sequenceNumber++) {
    const groups = sequenceNumber % 97 === 0 ? [crowd, { distance: 200, nets: [] }, ...next()] : next();
    const bytes = emitGgp({ kind: 'update', sequenceNumber, needUpdate: false, groups });
    for (const parse of [parseGgp, RFC_823.parse])
      expect(text(pairs(parse(bytes).value.groups))).toBe(text(pairs(groups)));
  }
});

test('an update is a new object only if its content differs, however often its nets have changed', () => {
  const computation = new RouteComputation({ ...RULES, infinity: 255 });
  const [one, other] = [NETS[1], NETS[2]];
  const report = (neighbor, net, distance) =>
    computation.setRow(neighbor, distance === undefined ? [] : [{ distance: distance - 1, nets: [net] }], 0);
  report(1, one, 200);
  const first = computation.updateFor(9);
  for (let turn = 0; turn < 20_000; turn++) report(1, one, [3, undefined, 4, 200][turn % 4]);
  expect(computation.updateFor(9)).toBe(first);
  report(2, other, 4);
  for (let turn = 0; turn < 20_003; turn++) report(1, one, [3, undefined, 4, 200][turn % 4]);
  expect(computation.updateFor(9)).not.toBe(first);
  expect([...computation.updateFor(9)]).toEqual([{ distance: 4, nets: [one, other] }]);
  expect([...first]).toEqual([{ distance: 200, nets: [one] }]);
});

test.each([3, 9])(
  'after any series of updates from %i neighbors, routes and updates depend only on the latest rows',
  (count) => {
    const computation = new RouteComputation(RULES);
    const neighbors = Array.from({ length: count }, (_, n) => n + 1);
    const sources = neighbors.map(drifting);
    const rows = new Map();
    const said = (neighbor, net) =>
      Math.min(
        INFINITY,
        ...(rows.get(neighbor) ?? [])
          .filter(({ nets }) => nets.includes(net))
          .map(({ distance }) => distance),
      );
    const handedOut = [];
    const expectUnchanged = ([table, then]) => {
      expect(text(table.list())).toBe(text(then));
      expect(text(NETS.map((net) => table.get(net)))).toBe(
        text(NETS.map((net) => then.find((route) => route.net === net))),
      );
    };
    for (let turn = 0; turn < 600; turn++) {
      const from = neighbors[turn % count];
      const before = text(NETS.map((net) => said(from, net)));
      if (turn % 50 === 49) {
        rows.delete(from);
        computation.deleteRow(from, 0);
      } else {
        const read = () => {
          rows.set(from, sources[turn % count]());
          const update = { kind: 'update', sequenceNumber: 0, needUpdate: false, groups: rows.get(from) };
          return RFC_823.parse(emitGgp(update)).value.groups;
        };
        // An update may be read and then refused.
        if (turn % 7 === 0) read();
        expect(computation.setRow(from, read(), 0)).toBe(text(NETS.map((net) => said(from, net))) !== before);
      }
      const routes = NETS.toSorted((a, b) => a - b)
        .map((net) => ({ net, distance: 1 + Math.min(...neighbors.map((each) => said(each, net))) }))
        .filter(({ distance }) => distance < INFINITY)
        .map((route) => ({
          ...route,
          via: neighbors.filter((each) => said(each, route.net) + 1 === route.distance),
        }));
      expect(
        text(
          computation.table
            .snapshot()
            .list()
            .toSorted((a, b) => a.net - b.net),
        ),
      ).toBe(text(routes));

      const to = neighbors[(turn >> 1) % count];
      const told = routes.filter(({ net, distance }) => distance <= said(to, net));
      const groups = Array.from({ length: INFINITY }, (_, distance) => ({
        distance,
        nets: told.filter((route) => route.distance === distance).map(({ net }) => net),
      })).filter(({ nets }) => nets.length > 0);
      expect(text([...computation.updateFor(to)])).toBe(text(groups));
      handedOut.push([computation.table.snapshot(), computation.table.snapshot().list()]);
      if (turn % 5 === 4) expectUnchanged(handedOut.at(-4));
    }
    handedOut.forEach(expectUnchanged);
  },
);
