// Makes dockerode's clients.
import type Docker from 'dockerode';
import { createRequire } from 'node:module';
import { packageFile } from '../../base/package';

type Callable = (...args: unknown[]) => unknown;

const load = createRequire(packageFile('package.json'));

/** Has a module that exports one function loaded when that is first called. */
function defer(from: NodeJS.Require, name: string): void {
  let path: string;
  try {
    path = from.resolve(name);
  } catch {
    // A version with other files loads more slowly, and no worse.
    return;
  }
  if (from.cache[path]) return;
  const exports: Callable = (...args) => {
    if (from.cache[path]?.exports === exports) delete from.cache[path];
    return (from(path) as Callable)(...args);
  };
  from.cache[path] = { id: path, filename: path, loaded: true, exports } as NodeJS.Module;
}

/** gRPC, for BuildKit, and SSH take three quarters of the time in which dockerode loads, and few commands use either. */
export function newClient(options: Docker.DockerOptions): Docker {
  const dockerode = createRequire(load.resolve('dockerode'));
  defer(dockerode, './session');
  defer(dockerode, 'docker-modem/lib/ssh');
  return new (load('dockerode') as typeof Docker)(options);
}
