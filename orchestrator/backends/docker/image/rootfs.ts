// Builds the image's file system from this machine's own programs, for machines that cannot reach a registry.
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, normalize } from 'node:path';
import { pack, type Pack } from 'tar-stream';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import { BUNDLE_PATH } from '../plan/names';
import { pathInImage, type Code } from './code';
import { daemonFiles, frrDaemons, ROUTER_PROGRAMS } from './host-daemons';
import { librariesOf, locate } from './host-programs';

/** The required programs, each with the Debian package that provides it. */
const PROGRAMS = {
  sh: 'dash',
  sleep: 'coreutils',
  tc: 'iproute2',
  ip: 'iproute2',
  'redis-server': 'redis-server',
  'redis-cli': 'redis-server',
};
/** These are copied if the machine has them, for `catenet exec` and for the scripts that start routers. */
const OPTIONAL_PROGRAMS = [
  'cat',
  'chown',
  'echo',
  'env',
  'false',
  'grep',
  'hostname',
  'ls',
  'mkdir',
  'mkfifo',
  'ping',
  'rm',
  'sed',
  'ss',
  'traceroute',
  'true',
  'wc',
];
const EXECUTABLE = 0o755;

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
  for (const program of [...OPTIONAL_PROGRAMS, ...ROUTER_PROGRAMS]) {
    const path = locate(program);
    if (path !== undefined) programs.set(`bin/${program}`, path);
  }
  const tar = pack();
  // Each file keeps its path, because a program may find its libraries relative to itself, as conda's Node does.
  const executables = frrDaemons();
  for (const [name, path] of programs) {
    const real = realpathSync(path);
    if (real !== `/${name}`) tar.entry({ name, type: 'symlink', linkname: real });
    executables.push(real);
  }
  const libraries = librariesOf(executables);
  const { copied, written } = daemonFiles(libraries);
  const files = new Set([...executables, ...libraries, ...copied].map((file) => normalize(file)));
  for (const file of files) tar.entry({ name: file.slice(1), mode: EXECUTABLE }, readFileSync(file));
  for (const [name, path] of nativeLibrary()) tar.entry({ name, mode: EXECUTABLE }, readFileSync(path));
  tar.entry({ name: 'etc/nsswitch.conf' }, 'hosts: files\n');
  for (const [name, content] of Object.entries(written)) tar.entry({ name }, content);
  for (const name of ['tmp', 'var/tmp']) tar.entry({ name, type: 'directory', mode: 0o1777 });
  // FRR warns at each start if the second is missing.
  for (const name of ['run', 'usr/share/yang']) tar.entry({ name, type: 'directory' });
  tar.entry({ name: 'var/run', type: 'symlink', linkname: '/run' });
  for (const [file, content] of code) tar.entry({ name: pathInImage(file).slice(1) }, content);
  tar.finalize();
  return tar;
}
