// Decides, once, which of the suites that need more than Node can run.
import { spawnSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const works = (command, ...args) =>
  spawnSync(command, args, { stdio: 'ignore', timeout: 60_000 }).status === 0;

function failIfRequired(variable, suites, lack) {
  if (lack && process.env[variable]) throw new Error(`${variable} is set, and ${suites} cannot run: ${lack}`);
  return lack;
}

export default function findDocker() {
  const noEngine = works('docker', 'version') ? '' : 'no Docker engine answers';
  const compose = [
    works('sh', '-c', 'command -v docker-compose') && 'docker-compose',
    works('docker', 'compose', 'version') && 'docker compose',
  ]
    .filter(Boolean)
    .join();
  const noCompose = compose ? '' : 'neither "docker compose" nor docker-compose is installed';
  // Run tc directly, in a temporary network namespace, because catenet's own netem detection is under test.
  const netem = ['--map-root-user', '--net', 'tc', ...'qdisc add dev lo root netem'.split(' ')];
  const noNetem = works('unshare', ...netem) ? '' : 'this kernel has no netem';
  const noDecoders = works('sh', '-c', 'command -v tshark && command -v tcpdump')
    ? ''
    : 'tshark or tcpdump is not installed';
  const browser = spawnSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'], {
    encoding: 'utf8',
  }).stdout?.trim();
  Object.assign(process.env, {
    CATENET_TEST_BROWSER: browser ?? '',
    CATENET_TEST_BROWSER_LACK: failIfRequired(
      'CATENET_REQUIRE_BROWSER',
      'the tests of the pages',
      browser ? '' : 'chromium is not on the PATH',
    ),
    CATENET_TEST_DECODERS_LACK: failIfRequired(
      'CATENET_REQUIRE_DECODERS',
      'the checks by other decoders',
      noDecoders,
    ),
    CATENET_TEST_LACK: failIfRequired(
      'CATENET_REQUIRE_DOCKER',
      'the container suites',
      noEngine || noCompose,
    ),
    CATENET_TEST_NETEM_LACK: failIfRequired('CATENET_REQUIRE_NETEM', 'the netem suite', noEngine || noNetem),
    CATENET_TEST_COMPOSE: compose,
    CATENET_TEST_LOGS: mkdtempSync(join(tmpdir(), 'catenet-test-logs-')),
  });
}
