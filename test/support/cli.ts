import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './files';

export const CODE_CACHE = join(__dirname, 'code-cache.cjs');
const CATENET = ['--require', CODE_CACHE, join(ROOT, 'dist/cli.js')];

/** Runs a typical command, whose compiled code all later commands then start with. */
export function fillCodeCache() {
  spawnSync(process.execPath, [...CATENET, 'run', 'scenarios/detour.yaml', '--backend', 'sim'], {
    cwd: ROOT,
    env: { ...process.env, CATENET_TEST_FILL_CODE_CACHE: '1' },
  });
}

/** Starts a program. `output` grows while it runs, and `done` resolves to the output and the exit code. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { cwd: ROOT, ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
  });
  return { child, output, done };
}

/**
 * Starts catenet. A failed `run` writes its logs to a temporary folder, unless the test sets its own `cwd`.
 */
export function launchCatenet(args, options?) {
  const logs =
    args[0] === 'run' && !options?.cwd ? ['run', '--logs', process.env.CATENET_TEST_LOGS] : args.slice(0, 1);
  return launch(process.execPath, [...CATENET, ...logs, ...args.slice(1)], options);
}

export const catenet = (...args) => launchCatenet(args).done;

/** The standard output of a program that has to succeed. */
export async function outputOf({ done }) {
  const { code, stdout, stderr } = await done;
  if (code !== 0) throw new Error(`exit code ${code}\n${stdout}\n${stderr}`);
  return stdout;
}

export const catenetOk = (...args) => outputOf(launchCatenet(args));

export const catenetJson = async (...args) => JSON.parse(await catenetOk(...args, '--json'));

/**
 * Repeats a check until it stops throwing. After each attempt, it sleeps at least as long as the attempt
 * took, so that a check that starts programs leaves CPU time for the lab.
 */
export async function eventually(check, timeoutMs = 90_000) {
  const giveUpMs = Date.now() + timeoutMs;
  for (;;) {
    const startMs = Date.now();
    try {
      return await check();
    } catch (error) {
      if (Date.now() > giveUpMs) throw error;
      await sleep(Math.max(50, Date.now() - startMs));
    }
  }
}

/**
 * Runs catenet as if the disk were full: no file can grow beyond `blocks` blocks of 512 bytes. `stdout` is
 * the path of a file that receives the standard output.
 */
export function catenetOnFullDisk(blocks: number, args: string[], stdout?: string) {
  const script = `ulimit -f ${blocks} && exec "$@"${stdout === undefined ? '' : ' > "$STDOUT"'}`;
  const command = [process.execPath, ...CATENET, ...args];
  return launch('sh', ['-c', script, 'sh', ...command], { env: { STDOUT: stdout } }).done;
}
