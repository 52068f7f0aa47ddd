// Runs the examples of the manual as a reader would. The pages follow these conventions:
//
// - A code block whose opening line has `file=PATH` is a file that the reader saves.
// - An `sh` block has one command on each line. `needs=docker` or `needs=netns` on its opening line names what it requires.
// - A command must exit with 0, unless its comment says "exit code N" or "stop it with Ctrl-C".
// - A `text` block directly after an `sh` block is its output, including standard error.
//   A line of `...` stands for any number of lines, and `...` within a line stands for any text.
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CODE_CACHE, launch } from '../support/cli';
import { ROOT, scratch } from '../support/files';
import { pagesIn, tokensOf } from './markdown';

export const TUTORIAL = pagesIn('docs/tutorial');

/** The files and shell blocks of a page, in order. */
export function examplesOf(page) {
  const tokens = tokensOf(page);
  return tokens.flatMap((token, index) => {
    if (token.type !== 'code') return [];
    const [language, ...attributes] = (token.lang ?? '').split(' ');
    const { file, needs } = Object.fromEntries(attributes.map((attribute) => attribute.split('=')));
    if (file) return [{ file, content: `${token.text}\n` }];
    if (language !== 'sh') return [];
    const next = tokens[index + 1];
    const output = next?.type === 'code' && next.lang === 'text' ? next.text : undefined;
    return [{ commands: token.text.split(/(?<!\\)\n/), needs, output }];
  });
}

/** Matches the whole output of a shell block against the text that the page shows. */
export function outputPattern(shown) {
  const escape = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const linePattern = (line) =>
    line === '...' ? '(?:.*\\n)*?' : `${line.split('...').map(escape).join('.*')}\\n`;
  return new RegExp(`^${shown.split('\n').map(linePattern).join('')}$`);
}

/** The real npx takes several times as long to start as catenet does. */
const QUICK_NPX = `#!/bin/sh
if [ "$1" = catenet ]; then shift; exec "\${0%/*}/../node_modules/.bin/catenet" "$@"; fi
PATH=\${PATH#*:} exec npx "$@"
`;

/** The environment in which `npx catenet` starts catenet directly. `file` comes from `scratchClone`. */
export const withQuickNpx = (file) => ({ PATH: `${file('quick-npx')}:${process.env.PATH}` });

/**
 * A scratch folder that looks like a built clone. Its package.json has only the `start` script, because the real
 * `prestart` would rebuild dist/ while other tests use it.
 */
export function scratchClone() {
  const file = scratch();
  beforeAll(() => {
    const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    file('package.json', JSON.stringify({ scripts: { start: scripts.start } }));
    for (const path of ['compose.yaml', 'compose', 'docker', 'examples', 'scenarios', 'wireshark'])
      cpSync(join(ROOT, path), file(path), { recursive: true });
    symlinkSync(join(ROOT, 'dist'), file('dist'));
    mkdirSync(file('node_modules/.bin'), { recursive: true });
    symlinkSync(join(ROOT, 'dist/cli.js'), file('node_modules/.bin/catenet'));
    chmodSync(file('quick-npx/npx', QUICK_NPX), 0o755);
  });
  return file;
}

/** Runs one command in a shell, checks how it ends, and returns what it printed. */
async function runCommand(command, cwd, env) {
  const servesPage = command.includes('stop it with Ctrl-C');
  const { child, output, done } = launch('bash', ['-o', 'pipefail', '-c', `exec 2>&1\n${command}`], {
    cwd,
    env: {
      // npx must never fetch a package of the same name from the registry.
      npm_config_offline: 'true',
      // npm's own warnings and notices depend on its version and on the user's settings.
      npm_config_loglevel: 'error',
      npm_config_update_notifier: 'false',
      NODE_OPTIONS: `--require ${JSON.stringify(CODE_CACHE)}`,
      NO_COLOR: '1',
      ...env,
    },
    detached: servesPage,
  });
  if (servesPage) {
    const address = /^http:\/\/127\.0\.0\.1:\d+\/.*\n/m;
    child.stdout.on('data', function stopWhenServing() {
      if (!address.test(output.stdout)) return;
      child.stdout.off('data', stopWhenServing);
      // Like a terminal, signal the whole process group.
      process.kill(-child.pid, 'SIGINT');
    });
    expect((await done).stdout).toMatch(address);
    return output.stdout;
  }
  const { code, stdout } = await done;
  const expected = Number(/# exit code (\d+)/.exec(command)?.[1] ?? 0);
  if (code !== expected) throw new Error(`${command}\nexited with ${code}, not ${expected}:\n${stdout}`);
  return stdout;
}

/** Saves the files among the examples and runs the shell blocks, in order. `file` comes from `scratchClone`. */
export async function runExamples(examples, file, env) {
  for (const example of examples) {
    if (example.file) {
      file(example.file, example.content);
      continue;
    }
    let printed = '';
    for (const command of example.commands) printed += await runCommand(command, file('.'), env);
    if (example.output !== undefined && !outputPattern(example.output).test(printed))
      throw new Error(
        `${example.commands.join('\n')}\n\nThe page shows:\n${example.output}\n\nThe real output is:\n${printed}`,
      );
  }
}
