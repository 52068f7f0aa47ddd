// Generates a small random topology, as the plain data of its YAML file. Every address is written out, so
// that the oracle can read it from this data.

const range = (length) => Array.from({ length }, (_, index) => index);

/** Each function returns the nets that join `size` gateways. A net is a list of gateway indexes. */
const SHAPES = {
  line: (size) => range(size - 1).map((at) => [at, at + 1]),
  ring: (size) => range(size).map((at) => [at, (at + 1) % size]),
  lan: (size) => [range(size), ...(size > 2 ? [[0, size - 1]] : [])],
  parallel: (size) => [[0, 1], ...SHAPES.line(size)],
};

function drawNet(chance, number) {
  const rate = { rate: `${chance.pick([128, 256, 1000])}kbit`, queue: chance.pick([1, 2, 4, 8, 20]) };
  return {
    number,
    ...chance.sometimes(25, { delay: chance.duration([1, 5, 20, 60, 150]) }),
    ...chance.sometimes(20, rate),
  };
}

export function drawTopology(chance) {
  const shape = chance.pick(Object.keys(SHAPES));
  const size = chance.integer(2, shape === 'ring' ? 5 : 4);
  const stubs = range(size).filter((at) => at === 0 || at === size - 1 || chance.percent(20));
  const members = [...SHAPES[shape](size), ...stubs.map((at) => [at])];
  const nets = Object.fromEntries(members.map((_, at) => [`n${at + 1}`, drawNet(chance, at + 1)]));

  const gateways = {};
  for (const index of range(size)) {
    const own = range(members.length).filter((at) => members[at].includes(index));
    gateways[`g${index + 1}`] = {
      nets: Object.fromEntries(own.map((at) => [`n${at + 1}`, `${at + 1}.0.0.${index + 1}`])),
    };
  }
  const hasStatic = chance.percent(8);
  if (hasStatic) chance.pick(Object.values(gateways)).protocol = 'static';

  const hosts = {};
  for (const index of range(chance.pick([0, 1, 2, 2, 2, 2, 3, 5]))) {
    // Most hosts are on the nets with one gateway, which come last.
    const number = chance.percent(80)
      ? members.length - (index % stubs.length)
      : chance.integer(1, members.length);
    hosts[`h${index + 1}`] = { net: `n${number}`, address: `${number}.0.0.${101 + index}` };
  }

  const protocol = chance.weighted({ ggp: 5, ien30: 1, ien109: 1, ien196: 1, srip: 1 });
  // In a ring, the lowest `infinity` is too low for some of the detours around a cut.
  const lowest = shape === 'ring' && !hasStatic ? Math.floor(size / 2) + 1 : size;
  return { defaults: { protocol, infinity: chance.pick([lowest, size + 1, 8, 16]) }, nets, gateways, hosts };
}
