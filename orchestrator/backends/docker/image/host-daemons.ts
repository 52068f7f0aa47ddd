// What an image that is made of this machine's files gets of BIRD and FRR, beside the programs in the PATH.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export const ROUTER_PROGRAMS = ['bird', 'birdc', 'vtysh'];

const FRR_FOLDER = '/usr/lib/frr';
/** The folder also has scripts for the system's service. */
const FRR_DAEMON = /^(zebra|[a-z]+d)$/;
/** A net carries only IPv4, so these would only make the image larger. */
const UNUSABLE_DAEMONS = ['fabricd', 'isisd', 'ripngd'];

export const frrDaemons = (): string[] =>
  (existsSync(FRR_FOLDER) ? readdirSync(FRR_FOLDER) : [])
    .filter((name) => FRR_DAEMON.test(name) && !UNUSABLE_DAEMONS.includes(name))
    .map((name) => join(FRR_FOLDER, name));

/** The users and groups that Debian's packages create. FRR does not start without its own. */
const ACCOUNTS = {
  'etc/passwd': 'root:x:0:0::/root:/bin/sh\nbird:x:100:101::/run/bird:\nfrr:x:101:103::/nonexistent:\n',
  'etc/group': 'root:x:0:\nbird:x:101:\nfrrvty:x:102:frr\nfrr:x:103:\n',
};

export interface DaemonFiles {
  /** The local files to copy. */
  readonly copied: readonly string[];
  /** The text of further files, by their paths in the image. */
  readonly written: Readonly<Record<string, string>>;
}

/** `libraries` are those of all the image's programs. Debian's vtysh asks PAM, which loads a module of its own. */
export function daemonFiles(libraries: readonly string[]): DaemonFiles {
  const module = libraries
    .filter((path) => basename(path).startsWith('libpam.so'))
    .map((path) => join(dirname(path), 'security', 'pam_permit.so'))
    .find((path) => existsSync(path));
  if (module === undefined) return { copied: [], written: ACCOUNTS };
  return {
    copied: [module],
    written: { ...ACCOUNTS, 'etc/pam.d/frr': `auth sufficient ${module}\naccount sufficient ${module}\n` },
  };
}
