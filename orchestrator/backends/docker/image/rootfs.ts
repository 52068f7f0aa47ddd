// Builds the image's file system from this machine's own programs, for machines that cannot reach a registry.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join, normalize } from 'node:path';
import { pack, type Pack } from 'tar-stream';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import { BUNDLE_PATH } from '../plan/names';
import { pathInImage, type Code } from './code';

/** The required programs, each with the Debian package that provides it. */
const PROGRAMS = {
  sh: 'dash',
  sleep: 'coreutils',
  tc: 'iproute2',
  ip: 'iproute2',
  'redis-server': 'redis-server',
  'redis-cli': 'redis-server',
};
/** These are copied if the machine has them, so that `catenet exec` has something to run. */
const OPTIONAL_PROGRAMS = [
  'cat',
  'echo',
  'env',
  'false',
  'grep',
  'hostname',
  'ls',
  'ping',
  'ss',
  'traceroute',
  'true',
];
const EXECUTABLE = 0o755;

function locate(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'].filter(Boolean);
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

/** The shared libraries that a program loads, including the dynamic loader. */
function librariesOf(program: string): string[] {
  const { stdout, error } = spawnSync('ldd', [program], { encoding: 'utf8' });
  if (error)
    throw new EnvironmentError(`--from-host needs ldd, to list the libraries of ${program}`, {
      cause: error,
    });
  return [...stdout.matchAll(/(\/.+) \(0x/g)].flatMap(([, path]) => path?.split(' => ').at(-1) ?? []);
}

/** The files of koffi and of its binary for this machine, as pairs of the path in the image and the local path. */
function nativeLibrary(): [string, string][] {
  const locatePackage = (name: string, from: string): string | undefined =>
    createRequire(from)
      .resolve.paths(name)
      ?.map((folder) => join(folder, name))
      .find((path) => existsSync(path));
  const koffi = locatePackage('koffi', packageFile('package.json'));
  const binary = `@koromix/koffi-linux-${process.arch}`;
  const folders = {
    koffi,
    [binary]: koffi && locatePackage(binary, join(realpathSync(koffi), 'package.json')),
  };
  return Object.entries(folders).flatMap(([name, folder]) =>
    // A missing package is not an error here, because only a host with `tun` needs koffi.
    (folder ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
      .filter((file) => /\.(c?js|json|node)$/.test(file))
      .map((file): [string, string] => [
        join(dirname(BUNDLE_PATH).slice(1), 'node_modules', name, file),
        join(folder ?? '', file),
      ]),
  );
}

/** A tar archive of Node, the other programs, their libraries and catenet's code. */
export function hostRootfs(code: Code['files']): Pack {
  if (process.platform !== 'linux') {
    throw new EnvironmentError(
      "--from-host copies this machine's programs into the image, and so needs Linux",
    );
  }
  const programs = new Map([['bin/node', process.execPath]]);
  const missing = Object.entries(PROGRAMS).filter(([program]) => {
    const path = locate(program);
    if (path !== undefined) programs.set(`bin/${program}`, path);
    return path === undefined;
  });
  if (missing.length > 0) {
    const packages = [...new Set(missing.map(([, name]) => name))].join(' ');
    const names = missing.map(([program]) => program).join(', ');
    throw new EnvironmentError(
      `--from-host needs ${names} on this machine; on Debian: apt-get install ${packages}`,
    );
  }
  for (const program of OPTIONAL_PROGRAMS) {
    const path = locate(program);
    if (path !== undefined) programs.set(`bin/${program}`, path);
  }
  const tar = pack();
  // Each file keeps its path, because a program may find its libraries relative to itself, as conda's Node does.
  const files = new Set<string>();
  for (const [name, path] of programs) {
    const real = realpathSync(path);
    if (real !== `/${name}`) tar.entry({ name, type: 'symlink', linkname: real });
    for (const file of [real, ...librariesOf(real)]) files.add(normalize(file));
  }
  for (const file of files) tar.entry({ name: file.slice(1), mode: EXECUTABLE }, readFileSync(file));
  for (const [name, path] of nativeLibrary()) tar.entry({ name, mode: EXECUTABLE }, readFileSync(path));
  tar.entry({ name: 'etc/nsswitch.conf' }, 'hosts: files\n');
  tar.entry({ name: 'tmp', type: 'directory', mode: 0o1777 });
  for (const [file, content] of code) tar.entry({ name: pathInImage(file).slice(1) }, content);
  tar.finalize();
  return tar;
}
