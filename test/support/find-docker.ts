// Decides, once, which of the suites that need more than Node can run.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fillCodeCache } from './cli';

const TIMEOUT_MS = 60_000;
const BUILD_TIMEOUT_MS = 20 * 60_000;
/** As examples/etcd-cluster/topology.yaml names them. */
const ETCD_PROGRAMS = ['/usr/bin/etcd', '/usr/bin/etcdctl'];
const NETNS_FILES = ['/dev/net/tun', '/usr/sbin/bird', '/usr/lib/frr/zebra'];

const run = ([command, ...args], timeout = TIMEOUT_MS) =>
  spawnSync(command, args, { encoding: 'utf8', timeout });
const works = (...command) => run(command).status === 0;

/** The path of a program that is on the PATH. */
const pathOf = (program) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => [join(folder, program), join(folder, `${program}.exe`)])
    .find((path) => existsSync(path));

function notOnPath(...programs) {
  const missing = programs.find((program) => !pathOf(program));
  return missing ? `${missing} is not on the PATH` : '';
}

export const isSelected = (project) =>
  !process.argv.includes('--selectProjects') || process.argv.includes(project);

/**
 * The engine may run in a virtual machine, so tc runs in a container. It runs there directly, because catenet's own
 * netem detection is under test.
 */
function whyNoNetem() {
  const container = ['docker', 'run', '--rm', '--network=none', '--cap-add=NET_ADMIN', 'catenet:local'];
  if (!works('docker', 'image', 'inspect', 'catenet:local')) {
    const build = run([process.execPath, join(__dirname, '../../dist/cli.js'), 'image'], BUILD_TIMEOUT_MS);
    if (build.status !== 0) return `the image could not be built: ${build.stderr}`;
  }
  const { status, stderr } = run(
    [...container, ...'tc qdisc add dev lo root netem'.split(' ')],
    BUILD_TIMEOUT_MS,
  );
  return status === 0 ? '' : `the engine's kernel has no netem (${stderr?.trim()})`;
}

/** The namespaces are tried directly, because catenet's own detection is under test. */
function whyNoNetns() {
  if (!process.env.CATENET_REQUIRE_NETNS)
    return 'CATENET_REQUIRE_NETNS is not set; scripts/unprivileged sets it';
  const { status, stderr, error } = run('unshare -Urnm --pid --fork --mount-proc true'.split(' '));
  if (status !== 0) return `no user namespace can be created (${error?.message ?? stderr.trim()})`;
  const missing = NETNS_FILES.find((path) => !existsSync(path));
  return missing ? `${missing} is missing` : '';
}

export default function findDocker() {
  // jest.config.js has asked the engine.
  const noEngine = process.env.CATENET_TEST_ENGINE ? '' : 'no Docker engine answers';
  const compose = [
    pathOf('docker-compose') && 'docker-compose',
    works('docker', 'compose', 'version') && 'docker compose',
  ]
    .filter(Boolean)
    .join();
  const noCompose = compose ? '' : 'neither "docker compose" nor docker-compose is installed';
  const noNetem = noEngine || (isSelected('containers') || isSelected('netem') ? whyNoNetem() : '');
  const browser = pathOf('chromium') ?? pathOf('chromium-browser') ?? '';
  // Each row has a name, the tests that need it, and why it is lacking. The tests read that reason from
  // CATENET_TEST_<name>_LACK. If CATENET_REQUIRE_<name> is set, the run fails instead.
  const needs = [
    ['BROWSER', 'the tests of the pages', browser ? '' : notOnPath('chromium')],
    ['DECODERS', 'the checks by other decoders', notOnPath('tshark', 'tcpdump')],
    ['ACTIONLINT', 'the check of the CI job', notOnPath('actionlint')],
    ['PROMETHEUS', 'the checks by Prometheus', notOnPath('prometheus', 'promtool')],
    [
      'ETCD',
      'the etcd example',
      ETCD_PROGRAMS.every(existsSync) ? '' : `it needs ${ETCD_PROGRAMS.join(' and ')}`,
    ],
    ['DOCKER', 'the container suites', noEngine || noCompose],
    ['NETEM', 'the netem suite', noNetem],
    ['NETNS', 'the netns suites', whyNoNetns()],
  ];
  for (const [name, suites, lack] of needs) {
    const required = `CATENET_REQUIRE_${name}`;
    if (lack && process.env[required])
      throw new Error(`${required} is set, and ${suites} cannot run: ${lack}`);
    process.env[name === 'DOCKER' ? 'CATENET_TEST_LACK' : `CATENET_TEST_${name}_LACK`] = lack;
  }
  // Only an engine may need these certificates, and reading them slows each of the many starts of Node by 50 ms.
  if (noEngine) delete process.env.NODE_EXTRA_CA_CERTS;
  Object.assign(process.env, {
    CATENET_TEST_BROWSER: browser,
    CATENET_TEST_COMPOSE: compose,
    CATENET_TEST_LOGS: mkdtempSync(join(tmpdir(), 'catenet-test-logs-')),
    CATENET_TEST_CODE_CACHE: mkdtempSync(join(tmpdir(), 'catenet-test-code-')),
  });
  fillCodeCache();
}
