import { randomBytes } from 'node:crypto';
import { catenet, launch, outputOf } from './cli';

/** `find-docker.ts` decides which suites are skipped, and `skip-notice.ts` reports them after the run. */
export const describeWithDocker = process.env.CATENET_TEST_LACK ? describe.skip : describe;

export const describeWithNetem = process.env.CATENET_TEST_NETEM_LACK ? describe.skip : describe;

export const docker = (...args) => outputOf(launch('docker', args));

/** The Compose programs that are installed: "docker-compose", "docker compose", or both. */
export const COMPOSES = process.env.CATENET_TEST_COMPOSE.split(',');

export const composeBy = (program) => (file, args, env?) => {
  const [command, ...words] = program.split(' ');
  return outputOf(launch(command, [...words, '-f', file, ...args], { env }));
};

export const compose = composeBy(COMPOSES[0]);

/** The ids of a lab's containers and networks, as Docker's own client lists them. */
export async function remainsOf(lab) {
  const filter = `--filter=label=catenet.lab=${lab}`;
  const lists = [await docker('ps', '-aq', filter), await docker('network', 'ls', '-q', filter)];
  return lists.join('\n').split('\n').filter(Boolean);
}

/**
 * Returns a function that generates lab names. Those labs are removed after the tests, even after a failure.
 */
export function testLabs() {
  const names = [];
  afterAll(async () => {
    for (const name of names) await catenet('down', name);
  });
  return () => {
    names.push(`test-${randomBytes(4).toString('hex')}`);
    return names.at(-1);
  };
}

/** Runs the real redis-cli in a lab's Redis container, and returns its output lines. */
export async function redisCli(lab, ...args) {
  return (await docker('exec', `catenet-${lab}.redis`, 'redis-cli', ...args)).split('\n').filter(Boolean);
}

export async function redisHash(lab, key) {
  const lines = await redisCli(lab, 'hgetall', `catenet:${lab}:${key}`);
  return Object.fromEntries(lines.flatMap((line, index) => (index % 2 ? [] : [[line, lines[index + 1]]])));
}

export const PAIR = '{ nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }';
