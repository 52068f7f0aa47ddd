// BIRD 2: one process for all protocols.
import type { RealRouter } from '../../common/topology';
import { linesIf } from '../common/config-text';
import {
  BAD_CONFIG_EXIT,
  CONFIG_NAME_VARIABLE,
  type ConfigError,
  type Daemon,
  type StartScript,
} from '../common/daemon';
import { neighborQuery } from './neighbors';
import { restartsGracefully, summarize } from './summary';
import { writeConfig } from './write-config';

const CONFIG_PATH = '/etc/bird/bird.conf';
const DEBIAN_PACKAGE = 'bird2';

export const BIRD: Daemon = {
  title: 'BIRD',
  debianPackage: DEBIAN_PACKAGE,
  configPath: CONFIG_PATH,
  privateFolders: ['/etc/bird', '/run/bird'],
  waitUntilReady: 'until birdc show status >/dev/null 2>&1; do sleep 0.1; done',
  writeConfig,
  summarize,
  startScript,
  checkCommand: (file) => ['bird', '-p', '-c', file],
  parseErrors,
  neighborQuery,
};

const CHECK_CONFIG = `if ! error=$(bird -p -c ${CONFIG_PATH} 2>&1); then
  case $error in *${CONFIG_PATH}:*) error="$${CONFIG_NAME_VARIABLE}:\${error#*${CONFIG_PATH}:}" ;; esac
  printf '%s\\n' "$error" >&2
  exit ${BAD_CONFIG_EXIT}
fi`;

function startScript(config: string, { router, attachments, kernelRoutes = [] }: RealRouter): StartScript {
  // -R is right only if an earlier run has left routes in the kernel. The file has a heading, and a line for each route.
  const linesAtBoot = 1 + attachments.length + kernelRoutes.length;
  const recover = `[ "$(wc -l </proc/net/route)" -le ${linesAtBoot} ] || set -- -R`;
  return {
    prepare: '',
    run: [
      ...linesIf(router.config !== undefined, CHECK_CONFIG),
      ...linesIf(restartsGracefully(config), recover),
      // -d stays in the foreground, and logs to stderr unless the configuration says otherwise.
      `exec bird -d -c ${CONFIG_PATH} "$@"`,
    ].join('\n'),
    needs: ['bird', 'birdc'].map((executable) => ({ executable, debianPackage: DEBIAN_PACKAGE })),
  };
}

/** BIRD stops at its first error: `bird: FILE:3:14 syntax error, unexpected '}'`. */
function parseErrors(output: string): ConfigError[] {
  const [, rest = ''] = output.split(`${CONFIG_PATH}:`);
  const [, line, column, message] = /^(\d+):(\d+) (.*)/.exec(rest) ?? [];
  return message === undefined ? [] : [{ line: Number(line), column: Number(column), message }];
}
