import { execFileSync } from 'node:child_process';

const DEADLINE_MS = 10_000;

/** Runs commands of `ip`, each without that word. Throws at the first that fails. */
export function runIp(commands: readonly string[], env = process.env): void {
  execFileSync('ip', ['-batch', '-'], { input: `${commands.join('\n')}\n`, timeout: DEADLINE_MS, env });
}
