import { lstatSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { EXIT, InputError } from '../base/errors';
import { packageFile } from '../base/package';
import { checkFolder, checkOutput, note, print, writeOutput } from './io';

/** Each template, and its place in the user's project. */
const FILES = {
  'topology.yaml': 'topology.yaml',
  'failover.yaml': 'scenarios/failover.yaml',
  'workflow.yml': '.github/workflows/catenet.yml',
};

/** Writes all of the files or, if one of them is in the way or cannot be written, none. */
export function init(folder: string): number {
  checkFolder('init', folder);
  const files = Object.entries(FILES).map(([template, place]) => ({ template, path: join(folder, place) }));
  for (const { path } of files) checkOutput('init', path, []);
  // A link that leads nowhere is in the way too.
  const taken = files.filter(({ path }) => lstatSync(path, { throwIfNoEntry: false }));
  if (taken.length > 0) {
    const lines = taken.map(({ path }) => `${path}: it exists already\n`);
    throw new InputError(`${lines.join('')}nothing was written: move that away, or name another folder`);
  }
  const written: string[] = [];
  try {
    for (const { template, path } of files) {
      writeOutput(path, readFileSync(packageFile(`templates/${template}`), 'utf8'));
      written.push(path);
    }
  } catch (error) {
    for (const path of written) rmSync(path, { force: true });
    throw error;
  }
  for (const path of written) print(`${path}\n`);
  note(`next${folder === '.' ? '' : `, in ${folder}`}: npx catenet run scenarios --html report.html`);
  if (!dependsOnCatenet(folder))
    note('the CI job needs catenet in package.json: "npm install --save-dev" its tarball or git URL there');
  return EXIT.passed;
}

function dependsOnCatenet(folder: string): boolean {
  try {
    const manifest = readFileSync(join(folder, 'package.json'), 'utf8').trimStart();
    const { dependencies, devDependencies } = JSON.parse(manifest) as Record<string, object | undefined>;
    return 'catenet' in { ...dependencies, ...devDependencies };
  } catch {
    // npm will say what is wrong with a package.json that cannot be read.
    return false;
  }
}
