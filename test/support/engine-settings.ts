// Sets up the variables and files that select a Docker engine.
import { createHash } from 'node:crypto';
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { startMockEngine } from './mock-engine';

/** Replaces every DOCKER_* variable until `jest.restoreAllMocks`. */
export function setEnvironment(variables) {
  const others = Object.entries(process.env).filter(([name]) => !/^(DOCKER_|CATENET_ENGINES)/.test(name));
  jest.replaceProperty(process, 'env', { ...Object.fromEntries(others), ...variables });
}

/** Returns a function that starts a mock engine. The engines are stopped after each test. */
export function mockEngines() {
  const started = [];
  afterEach(async () => {
    jest.restoreAllMocks();
    await Promise.all(started.splice(0).map((engine) => engine.stop()));
  });
  return async (...args) => {
    const engine = await startMockEngine(...args);
    started.push(engine);
    return engine;
  };
}

/** Writes what "docker context create" and "docker context use" write, and returns the folder for DOCKER_CONFIG. */
export function storeContext(file, name, Host, { SkipTLSVerify = false, pems = {} } = {}) {
  const id = createHash('sha256').update(name).digest('hex');
  const meta = { Name: name, Metadata: {}, Endpoints: { docker: { Host, SkipTLSVerify } } };
  file(`docker/contexts/meta/${id}/meta.json`, JSON.stringify(meta));
  for (const [kind, text] of Object.entries(pems)) file(`docker/contexts/tls/${id}/docker/${kind}.pem`, text);
  return dirname(file('docker/config.json', JSON.stringify({ auths: {}, currentContext: name })));
}

/**
 * Writes a stand-in for "docker system dial-stdio", which connects to the socket and writes its arguments to the file
 * `dialed`. Returns the folder for PATH.
 */
export function dialingDocker(file, socketPath) {
  const program = file(
    'bin/docker',
    `#!${process.execPath}
    require('fs').writeFileSync(${JSON.stringify(file('dialed'))}, process.argv.slice(2).join(' '));
    process.stdin.pipe(require('net').connect(${JSON.stringify(socketPath)})).pipe(process.stdout);`,
  );
  chmodSync(program, 0o755);
  return dirname(program);
}
