// FRR: zebra, and a daemon for each protocol.
import type { ConfigError, Daemon } from '../common/daemon';
import { neighborQuery } from './neighbors';
import { CONFIG_PATH, DEBIAN_PACKAGE, startScript, WAIT_UNTIL_READY } from './start-script';
import { summarize } from './summary';
import { writeConfig } from './write-config';

export const FRR: Daemon = {
  title: 'FRR',
  debianPackage: DEBIAN_PACKAGE,
  configPath: CONFIG_PATH,
  privateFolders: ['/etc/frr', '/run/frr', '/var/tmp'],
  waitUntilReady: WAIT_UNTIL_READY,
  writeConfig,
  summarize,
  startScript,
  checkCommand: (file) => ['vtysh', '--dryrun', '--inputfile', file],
  parseErrors,
  neighborQuery,
};

/** vtysh reports every bad line: `line 2: % Unknown command[41]:  foo bar`. */
function parseErrors(output: string): ConfigError[] {
  return [...output.matchAll(/^line (\d+): (.*)/gm)].map(([, line, message = '']) => ({
    line: Number(line),
    message: message.trim(),
  }));
}
