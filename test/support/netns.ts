import { readdirSync, readFileSync } from 'node:fs';
import { launchCatenet } from './cli';

/** `find-docker.ts` decides whether these suites are skipped. `scripts/unprivileged` runs them. */
export const describeWithNetns = process.env.CATENET_TEST_NETNS_LACK ? describe.skip : describe;

/** Starts `catenet run` on netns. */
export const launchOnNetns = (path, ...flags) => launchCatenet(['run', path, '--backend', 'netns', ...flags]);

/** The process and all its descendants, each as its id and its command line. */
export function processTree(pid) {
  try {
    const command = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    const children = readdirSync(`/proc/${pid}/task`)
      .flatMap((thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8').split(' '))
      .filter(Boolean);
    return [{ pid: Number(pid), command }, ...children.flatMap(processTree)];
  } catch {
    // It has ended meanwhile.
    return [];
  }
}

/** The id of the lab process among the descendants of a process. */
export const labProcessOf = (pid) =>
  processTree(pid).find(({ command }) => /^\S*node \S*dist\/netns\.js/.test(command)).pid;

/** Those of the processes that still run. One that has ended, but has not been collected, has no command line. */
export const survivors = (processes) => processes.filter(({ pid }) => processTree(pid)[0]?.command);

/** Runs a scenario under `--speed`. A busy machine may not keep up, and then gives no verdict, so the next speed is tried. */
export async function runAtSpeeds(path, [speed, ...lowerSpeeds], ...flags) {
  const result = await launchOnNetns(path, `--speed=${speed}`, ...flags).done;
  return result.code === 3 && lowerSpeeds.length > 0 ? runAtSpeeds(path, lowerSpeeds, ...flags) : result;
}
