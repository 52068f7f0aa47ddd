import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '../..');
export const DIAMOND = join(ROOT, 'compose/diamond/topology.yaml');
export const LINK_STATE = join(ROOT, 'examples/link-state.ts');
export const SCENARIOS = readdirSync(join(ROOT, 'scenarios'));
export const LABS = readdirSync(join(ROOT, 'compose'));

/** Reads a file of the repository with LF line ends, even if an editor or an older clone has given it CRLF. */
export const repositoryText = (path) => readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n');

/**
 * Creates a temporary folder for one test file. Returns a function that returns a path in that folder, and
 * writes the file if it is given content.
 */
export function scratch() {
  let folder;
  beforeAll(() => void (folder = mkdtempSync(join(tmpdir(), 'catenet test '))));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content?) => {
    const path = join(folder, name);
    if (content === undefined) return path;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
}

/** The text of a scenario, with its steps from line 3. The topology is a path, or YAML on one line. */
export const scenarioText = (steps, topology = JSON.stringify(DIAMOND)) =>
  `topology: ${topology}\nsteps:\n${steps.map((step) => `  - { ${step} }\n`).join('')}`;
