import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { topologyVariables } from '../../../orchestrator/backends/docker/plan/stored-topology';
import { readTopology } from '../../../orchestrator/backends/docker/read-topology';
import { wiringOf } from '../../../orchestrator/backends/docker/wiring';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { ROOT } from '../../support/files';
import { ODD_NAMES } from '../../support/names';
import { topologyOf } from '../../support/sim';

/** Reads the topology of the lab that Compose would start. `edit` changes the text of each environment variable. */
function readBack(topology, edit = (variable) => variable) {
  const services = Object.values(parse(composeFile(topology, 'lab')).services);
  const containers = services.map(({ container_name: name, labels }) => ({
    name,
    role: labels['catenet.role'],
    host: labels['catenet.host'],
  }));
  const inspect = (name) => {
    const { environment = {} } = services.find((service) => service.container_name === name);
    const variables = Object.entries(environment).map(
      ([key, value]) => `${key}=${value.replaceAll('$$', '$')}`,
    );
    return { Config: { Env: variables.flatMap(edit), Labels: {} } };
  };
  const docker = { getContainer: (name) => ({ inspect: () => inspect(name) }) };
  const engine = { engineOf: () => engine, call: async (_, work) => work(docker) };
  return readTopology(engine, { name: 'lab', containers });
}

function withoutUnstoredParts(topology) {
  const strip = (node) => ({
    ...node,
    plugin: undefined,
    program: node.program && { image: node.program.image, env: new Map() },
  });
  const stripAll = (nodes) => new Map([...nodes].map(([name, node]) => [name, strip(node)]));
  return { ...topology, nodes: stripAll(topology.nodes), gateways: stripAll(topology.gateways), notes: [] };
}

const SCENARIOS = readdirSync(join(ROOT, 'scenarios'), { recursive: true }).filter((file) =>
  file.endsWith('.yaml'),
);

test.each(SCENARIOS)('a lab stores the topology of %s', async (file) => {
  const { topology } = readScenario(readYaml(join(ROOT, 'scenarios', file)));
  expect(await readBack(topology)).toEqual(withoutUnstoredParts(topology));
});

test('odd names and long labels survive, in as many variables as they need', async () => {
  const topology = topologyOf(ODD_NAMES);
  const [net] = topology.nets.values();
  net.label = '$é😀'.repeat(10_000);
  const variables = Object.values(topologyVariables(topology));
  expect(variables.map((value) => Buffer.byteLength(value) < 127 * 1024)).toEqual([true, true]);
  expect(await readBack(topology)).toEqual(withoutUnstoredParts(topology));
});

test("a lab stores a host's image, but not its command or environment", async () => {
  const topology = topologyOf(
    '{ nets: { a: {} }, gateways: { g: { nets: [a] } }, hosts: { h: { net: a, image: redis, env: { KEY: secret } } } }',
  );
  expect(await readBack(topology)).toEqual(withoutUnstoredParts(topology));
  expect(JSON.stringify(topologyVariables(topology))).not.toContain('secret');
});

test.each([
  ['no stored topology', (variable) => (variable.startsWith('CATENET_TOPOLOGY_') ? [] : variable)],
  ['a topology in another format', (variable) => variable.replace('_0={"format":1', '_0={"format":0')],
])('the wiring of a compose file with %s is derived from its containers', async (_, edit) => {
  const topology = topologyOf(
    '{ nets: { a: { mtu: 576, label: A }, b: {} }, gateways: { g: { nets: [a, b] } }, hosts: { h: { net: b } } }',
  );
  const derived = await readBack(topology, edit);
  expect(wiringOf(derived)).toEqual(wiringOf(topology));
  expect(derived.nets.get('a').label).toBeUndefined();
});
