import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { converge } from '../../../orchestrator/backends/sim/converge';
import { readText } from '../../../orchestrator/input/text';
import { ROOT } from '../../support/files';
import { distancesFrom, imported } from './support';

const DATA = process.env.CATENET_TEST_DATA;
const read = (name, options?) => imported(readText(join(DATA, name)), options);
const stored = (lab) => parse(readFileSync(join(ROOT, 'compose', lab, 'topology.yaml'), 'utf8'));

async function expectShortestPaths({ topology, file }) {
  const { samples } = await converge(topology);
  for (const name of Object.keys(file.gateways)) {
    const held = [...samples.get(name).routes].map(([net, { distance }]) => [net, distance]);
    expect(Object.fromEntries(held)).toEqual(Object.fromEntries(distancesFrom(file, name)));
  }
  return samples;
}

(DATA ? describe : describe.skip)('real topologies (needs CATENET_TEST_DATA)', () => {
  test.each([
    ['Abilene', 11, 14],
    ['Nsfnet', 13, 15],
    ['Arpanet19728', 29, 32],
    ['Geant2012', 40, 61],
    ['Interoute', 110, 156],
    ['Pern', 127, 129],
    ['DialtelecomCz', 138, 151],
    ['Cogentco', 197, 245],
    ['Kdl', 754, 899],
  ])('%s has %i gateways and %i nets, from GML and GraphML alike', (name, gateways, nets) => {
    const { text, topology } = read(`zoo/${name}.gml`, { delays: true });
    expect([topology.gateways.size, topology.nets.size]).toEqual([gateways, nets]);
    expect(read(`zoo/${name}.graphml`, { delays: true }).text).toBe(text);
  });

  test('the ARPANET of 1972 converges to shortest paths', async () => {
    await expectShortestPaths(read('zoo/Arpanet19728.gml'));
  });

  test('the labs in compose/ are what import gives', () => {
    expect(read('zoo/Abilene.gml').file).toEqual(stored('abilene'));
    const { nets, gateways } = read('HOSTS-19830527.TXT').file;
    expect(stored('internet-1983')).toEqual({
      name: 'internet-1983',
      defaults: expect.anything(),
      nets,
      gateways,
    });
  });

  test('with every gateway routing, the nets of 1983 lie at their known distances from the ARPANET', async () => {
    const result = read('HOSTS-19830527.TXT', { allRouting: true });
    const samples = await expectShortestPaths(result);
    const onArpanet = Object.keys(result.file.gateways).filter(
      (name) => result.file.gateways[name].nets.arpanet,
    );
    const away = (gateways) =>
      Object.entries(result.file.nets)
        .filter(([net]) => net !== 'arpanet')
        .filter(
          ([net]) =>
            1 + Math.min(...onArpanet.map((name) => samples.get(name).routes.get(net).distance)) === gateways,
        )
        .map(([, { number }]) => number);
    expect(away(1)).toHaveLength(29);
    expect(away(2)).toEqual(['1', '11', '14', '32', '35', '48', '50']);
    expect(away(3)).toEqual(['25']);
  });
});
