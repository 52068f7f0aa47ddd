// IEN 196's Figure 8, and G6's row, which follows from Figure 7.
const NETS = [1, 2, 3, 4, 10, 26, 27];
const ROWS = {
  g1: [1, 1, 1, 1, 0, 0, 2],
  g2: [0, 1, 1, 2, 1, 0, 2],
  g3: [1, 0, 1, 2, 1, 0, 1],
  g4: [2, 2, 1, 0, 0, 1, 3],
  g5: [1, 1, 0, 1, 0, 0, 2],
  g6: [2, 0, 2, 3, 2, 1, 0],
};

/** Checks the distances in the output of `routes --json`. */
export function expectFigure7(routes) {
  const rows = Object.entries(routes).map(([name, held]) => [
    name,
    NETS.map((net) => held[`net${net}`]?.distance),
  ]);
  expect(Object.fromEntries(rows)).toEqual(ROWS);
}
