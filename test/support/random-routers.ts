// Seeded random networks of BIRD and FRR under OSPF. The test computes the cheapest paths itself, and reads the kernels'
// tables with `ip`, so it shares code neither with catenet's `converged` nor with its reader of routes.
import { startLab } from 'catenet';
import { chanceOf } from '../orchestrator/verdicts/draw/chance';
import { eventually } from './cli';

/** A ring with chords, so that one failure leaves a detour. One net joins three routers, and each router has a stub net. */
function drawNetwork(chance, size) {
  const routers = Array.from({ length: size }, (_, at) => `r${at}`);
  const ring = chance.shuffle(routers);
  const groups = [
    ...ring.map((router, at) => [router, ring[(at + 1) % size]]),
    ...[2, 2, 3].map((members) => chance.shuffle(routers).slice(0, members)),
    ...routers.map((router) => [router]),
  ];
  const nets = groups.map((members, index) => ({
    name: `n${index}`,
    prefix: `10.${index}.0.0/${members.length === 2 ? chance.pick([24, 30]) : chance.pick([20, 29])}`,
    // Few different costs give many paths of equal cost. Each direction has its own.
    ends: members.map((router, at) => ({
      router,
      address: `10.${index}.0.${at + 1}`,
      cost: chance.integer(1, 5),
    })),
  }));
  const software = chance.shuffle(routers.map((_, at) => (at % 2 ? 'bird' : 'frr')));
  const attachmentsOf = (router) =>
    nets.flatMap(({ name, ends }) =>
      ends.filter((end) => end.router === router).map(({ address, cost }) => [name, { address, cost }]),
    );
  const topology = {
    defaults: { protocol: 'ospf' },
    nets: Object.fromEntries(nets.map(({ name, prefix }) => [name, { prefix }])),
    gateways: Object.fromEntries(
      routers.map((router, at) => [
        router,
        { router: software[at], nets: Object.fromEntries(attachmentsOf(router)) },
      ]),
    ),
  };
  return { routers, nets, topology };
}

/** By Bellman and Ford: for each router that is not on the net, the addresses of all its cheapest next hops. */
function cheapestHops(nets, target) {
  const steps = nets.flatMap(({ ends }) =>
    ends.flatMap((from) => ends.filter((to) => to !== from).map((to) => ({ from, to }))),
  );
  const costs = new Map(target.ends.map(({ router, cost }) => [router, cost]));
  const costBy = ({ from, to }) => from.cost + (costs.get(to.router) ?? Infinity);
  const improves = (step) => costBy(step) < (costs.get(step.from.router) ?? Infinity);
  for (let step; (step = steps.find(improves));) costs.set(step.from.router, costBy(step));
  const isAttached = (router) => target.ends.some((end) => end.router === router);
  return [...costs]
    .filter(([router]) => !isAttached(router))
    .map(([router, cost]) => [
      router,
      steps
        .filter((step) => step.from.router === router && costBy(step) === cost)
        .map(({ to }) => to.address),
    ]);
}

async function kernelHops(lab, router) {
  const routes = JSON.parse((await lab.exec(router, ['ip', '-json', 'route'])).stdout);
  return (prefix) => {
    const [best] = routes
      .filter(({ dst }) => dst === prefix)
      .sort((a, b) => (a.metric ?? 0) - (b.metric ?? 0));
    return best && (best.nexthops ?? [best]).map(({ gateway }) => gateway);
  };
}

/** The tables are read one after another, and a late LSA can still change one. */
async function expectCheapestPaths(lab, routers, nets) {
  await lab.expect({ converged: true });
  await eventually(() => compareTables(lab, routers, nets), 30_000);
}

async function compareTables(lab, routers, nets) {
  const tables = new Map(
    await Promise.all(routers.map(async (router) => [router, await kernelHops(lab, router)])),
  );
  const routes = nets.flatMap((net) =>
    cheapestHops(nets, net).map(([router, cheapest]) => ({
      route: `${router} to ${net.name}`,
      cheapest,
      found: tables.get(router)(net.prefix),
    })),
  );
  expect(routes.length).toBeGreaterThan(routers.length);
  // A router need not use every path of equal cost. BIRD leaves out those that enter one of its own nets from another side.
  expect(routes.filter(({ cheapest, found }) => !found?.every((hop) => cheapest.includes(hop)))).toEqual([]);
}

/** Checks the paths of one network at its start, after a cut, and after the loss of a router as well. */
export async function checkRandomNetwork(seed, size, labOptions) {
  const chance = chanceOf(seed, 'routers');
  const { routers, nets, topology } = drawNetwork(chance, size);
  await using lab = await startLab(topology, labOptions);
  await expectCheapestPaths(lab, routers, nets);

  const cut = chance.pick(nets.filter(({ ends }) => ends.length === 2));
  await lab.inject({ cut: { net: cut.name } });
  const uncut = nets.filter((net) => net !== cut);
  await expectCheapestPaths(lab, routers, uncut);

  const killed = chance.pick(routers);
  await lab.inject({ kill: killed });
  await expectCheapestPaths(
    lab,
    routers.filter((router) => router !== killed),
    uncut.map((net) => ({ ...net, ends: net.ends.filter(({ router }) => router !== killed) })),
  );
}
