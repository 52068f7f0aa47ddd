// Writes the files with which a new project starts.
import { lstatSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors';
import { packageFile } from '../base/package';
import { checkFolder, checkOutput, writeOutputFile } from './common/output-files';

/** The name of each template, and its path in the user's project. */
const FILES = {
  'topology.yaml': 'topology.yaml',
  'failover.yaml': 'scenarios/failover.yaml',
  'workflow.yml': '.github/workflows/catenet.yml',
};

/** Writes all the files and returns their paths. If one exists already or cannot be written, none is written. */
export function initProject(folder: string): string[] {
  checkFolder('init', folder);
  const files = Object.entries(FILES).map(([template, path]) => ({ template, path: join(folder, path) }));
  for (const { path } of files) checkOutput('init', path, []);
  // lstat also finds a symbolic link whose target does not exist.
  const existing = files.filter(({ path }) => lstatSync(path, { throwIfNoEntry: false }));
  if (existing.length > 0) {
    const lines = existing.map(({ path }) => `${path}: it exists already\n`);
    throw new InputError(`${lines.join('')}nothing was written: move that away, or name another folder`);
  }
  const written: string[] = [];
  try {
    for (const { template, path } of files) {
      writeOutputFile(path, readFileSync(packageFile(`templates/${template}`), 'utf8'));
      written.push(path);
    }
  } catch (error) {
    for (const path of written) rmSync(path, { force: true });
    throw error;
  }
  return written;
}

/** Whether the project's package.json lists catenet, which the CI job needs. */
export function dependsOnCatenet(folder: string): boolean {
  try {
    const manifest = readFileSync(join(folder, 'package.json'), 'utf8').trimStart();
    const { dependencies, devDependencies } = JSON.parse(manifest) as Record<string, object | undefined>;
    return 'catenet' in { ...dependencies, ...devDependencies };
  } catch {
    // npm will say what is wrong with a package.json that cannot be read.
    return false;
  }
}
