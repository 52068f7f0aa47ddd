import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { LABS, ROOT, SCENARIOS } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const ajv = new Ajv({ allowUnionTypes: true, inlineRefs: false, code: { optimize: false } });
const [topology, scenario] = ['topology', 'scenario'].map((kind) =>
  ajv.compile(JSON.parse(read(`schemas/${kind}.schema.json`))),
);

/** Returns the schema errors that an editor would show for the text. */
function problemsOf(text) {
  const value = parse(text, { merge: true });
  const validate = 'steps' in value ? scenario : topology;
  return validate(value) ? [] : validate.errors;
}

test('the generated files are up to date; if not, "npm run schemas"', () => {
  // The generator loads Prettier with import(), which jest's sandbox refuses. So it runs in a process of its own.
  const contents = `import { generatedFiles } from './orchestrator/schemas/files';
    generatedFiles().then((files) => console.log(JSON.stringify(files)));`;
  const [{ text: input }] = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    packages: 'external',
    platform: 'node',
    write: false,
  }).outputFiles;
  const files = JSON.parse(execFileSync(process.execPath, ['-'], { input, cwd: ROOT, encoding: 'utf8' }));
  expect(Object.keys(files)).toHaveLength(3);
  for (const [path, text] of Object.entries(files)) expect(read(path).replaceAll('\r\n', '\n')).toBe(text);
});

test('every key has help text of its own', () => {
  const withoutHelp = (schema) =>
    Object.entries(schema.properties ?? {})
      .filter(([, { description = '' }]) => /^(Takes |$)/.test(description))
      .map(([key]) => key)
      .concat(
        Object.values(schema).flatMap((part) => (typeof part === 'object' && part ? withoutHelp(part) : [])),
      );
  expect(withoutHelp(scenario.schema)).toEqual([]);
});

test.each([
  ...LABS.map((lab) => `compose/${lab}/topology.yaml`),
  ...SCENARIOS.map((name) => `scenarios/${name}`),
  ...readdirSync(join(ROOT, 'examples'))
    .filter((name) => /\.ya?ml$/.test(name))
    .map((name) => `examples/${name}`),
])('%s validates', (path) => expect(problemsOf(read(path))).toEqual([]));

const withNet = (net) => `{ nets: { a: ${net} }, gateways: { g: { nets: [a] } } }`;
const withGateway = (keys) => `{ nets: [a], gateways: { g: { nets: [a], ${keys} } } }`;
const withStep = (step) => `{ topology: ${withNet('{}')}, steps: [{ ${step} }] }`;
const load = (text) => (text.includes('steps') ? scenarioOf : topologyOf)(text);

test.each([
  withNet('~'),
  withNet('{ number: 128.10, delay: 1.5 S, rate: 56 kbit/s, label: , position: [1.5, -2] }'),
  '{ $schema: x, nets: [1, true, Zürich], gateways: { 010: { nets: { 1: , true: 10.0.0.1, Zürich: } } }, hosts: }',
  '{ nets: [a], gateways: { g: &g { nets: [a], xnet: true }, h: { <<: *g, start: false } } }',
  withGateway('protocol: ien30, holdDown: 2s, system: 7, timers: { down: 3/4 }'),
  withStep('expect: { counter: { node: "*", name: forwarded, is: 0 } }, holds: 500 µs'),
  withStep('expect: { route: { from: g, to: a, distance: 0 .. 2 } }'),
  withStep('kill: g, for: 1min, as: 1'),
])('the reader and the schema both accept %s', (text) => {
  load(text);
  expect(problemsOf(text)).toEqual([]);
});

test.each([
  '{ nets: [a] }',
  withNet('{ mut: 576 }'),
  withNet('{ mtu: 20 }'),
  withNet('{ delay: 20 }'),
  withNet('{ rate: 56 kb/s }'),
  withGateway('protocol: gpp'),
  withGateway('timers: slow'),
  withGateway('start: no'),
  withGateway('neighbors: h'),
  '{ nets: [a], gateways: { g 1: { nets: [a] } } }',
  '{ nets: [a], gateways: { g: { nets: { a: 10.0.1 } } } }',
  '{ topology: { nets: [a] }, steps: [] }',
  withStep('as: nothing'),
  withStep('wait: 1s, kill: g'),
  withStep('cut: { node: g }'),
  withStep('cut: { net: a, node: g, direction: up }'),
  withStep('impair: { net: a, loss: 0.1 }'),
  withStep('expect: { converged: false }'),
  withStep('expect: { converged: true, within: 5s }'),
  withStep('expect: { converged: true, noLoops: true }'),
  withStep('expect: { counter: { node: g, name: forwarded, is: "=> 1" } }'),
])('the reader and the schema both refuse %s', (text) => {
  expect(() => load(text)).toThrow(/^[st]\.yaml:1:/);
  expect(problemsOf(text)).not.toEqual([]);
});

test('a key is described according to its context, with its choices and its default', () => {
  const { cut, down, flap } = scenario.schema.properties.steps.items.properties;
  expect(cut.properties.direction).toMatchObject({ enum: ['in', 'out', 'both'], default: 'both' });
  expect([down.description, flap.properties.down.description]).toEqual([
    expect.stringContaining('interface fails'),
    expect.stringContaining('each cut lasts'),
  ]);
});
