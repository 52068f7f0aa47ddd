// Decides, once, whether the container suites can run.
import { spawnSync } from 'node:child_process';

const works = (command, ...args) =>
  spawnSync(command, args, { stdio: 'ignore', timeout: 20_000 }).status === 0;

export default function findDocker() {
  const compose = works('docker', 'compose', 'version')
    ? 'docker compose'
    : works('docker-compose', 'version') && 'docker-compose';
  let lack = '';
  if (!works('docker', 'version')) lack = 'no Docker engine answers';
  else if (!compose) lack = 'neither "docker compose" nor docker-compose is installed';
  if (lack && process.env.CATENET_REQUIRE_DOCKER) {
    throw new Error(`CATENET_REQUIRE_DOCKER is set, and the container suites cannot run: ${lack}`);
  }
  process.env.CATENET_TEST_LACK = lack;
  process.env.CATENET_TEST_COMPOSE = compose || '';
}
