// Writes the files with which a new project starts.
import { existsSync, lstatSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors';
import { packageFile } from '../base/package';
import { checkFolder, checkOutput, writeOutputFile } from './common/output-files';
import { packageArchive } from './package-archive';

/** The copy of catenet that the CI job installs. A runner has only the repository, and no registry has catenet. */
export const ARCHIVE = '.github/catenet/catenet.tgz';

/** Each path in the user's project, and the name of its template. */
const TEMPLATES = {
  'topology.yaml': 'topology.yaml',
  'scenarios/failover.yaml': 'failover.yaml',
  '.github/workflows/catenet.yml': 'workflow.yml',
  '.github/catenet/.gitignore': 'gitignore',
};

/** A dependency in package.json that names a tarball, a folder or a git repository on this machine. */
const LOCAL_DEPENDENCY = /^(?:(?:git\+)?file:(?:\/\/)?|link:|(?=[./]|~\/))(.+)/;

/** Writes all the files and returns their paths. If one exists already or cannot be written, none is written. */
export async function initProject(folder: string): Promise<string[]> {
  checkFolder('init', folder);
  const files = [
    ...Object.entries(TEMPLATES).map(([path, template]) => ({
      path: join(folder, path),
      content: readFileSync(packageFile(`templates/${template}`)),
    })),
    { path: join(folder, ARCHIVE), content: await packageArchive() },
  ];
  for (const { path } of files) checkOutput('init', path, []);
  // lstat also finds a symbolic link whose target does not exist.
  const existing = files.filter(({ path }) => lstatSync(path, { throwIfNoEntry: false }));
  if (existing.length > 0) {
    const lines = existing.map(({ path }) => `${path}: it exists already\n`);
    throw new InputError(`${lines.join('')}nothing was written: move that away, or name another folder`);
  }
  const written: string[] = [];
  try {
    for (const { path, content } of files) {
      writeOutputFile(path, content);
      written.push(path);
    }
  } catch (error) {
    for (const path of written) rmSync(path, { force: true });
    throw error;
  }
  return written;
}

/** The folder and the folders above it, nearest first. */
function foldersUpFrom(folder: string): string[] {
  const path = resolve(folder);
  return dirname(path) === path ? [path] : [path, ...foldersUpFrom(dirname(path))];
}

/** Whether `npx catenet` finds the program from this folder: it is in a clone, or in a project that has installed it. */
export const isInstalledFor = (folder: string): boolean =>
  foldersUpFrom(folder).some(
    (each) => each === packageFile('.') || existsSync(join(each, 'node_modules/catenet/package.json')),
  );

/** The top folder of the git repository that contains this folder, if there is one. */
export const repositoryOf = (folder: string): string | undefined =>
  foldersUpFrom(folder).find((each) => existsSync(join(each, '.git')));

/** The path from which the project's package.json installs catenet, if that is outside the repository. */
export function outsideDependencyOf(folder: string): string | undefined {
  let path: string | undefined;
  try {
    const manifest = readFileSync(join(folder, 'package.json'), 'utf8').trimStart();
    const { dependencies, devDependencies } = JSON.parse(manifest) as Record<string, object | undefined>;
    const { catenet = '' }: { catenet?: string } = { ...dependencies, ...devDependencies };
    path = LOCAL_DEPENDENCY.exec(catenet)?.[1];
  } catch {
    // npm will say what is wrong with a package.json that cannot be read.
    return undefined;
  }
  if (path === undefined) return undefined;
  const isInside = foldersUpFrom(resolve(folder, path)).includes(repositoryOf(folder) ?? resolve(folder));
  return isInside && !path.startsWith('~') ? undefined : path;
}
