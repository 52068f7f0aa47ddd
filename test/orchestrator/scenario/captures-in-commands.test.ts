// Real shells run the rewritten commands, because only a shell can tell what it makes of a script.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { Captures } from '../../../orchestrator/scenario/captures/captures';

/** If any of it were expanded, split or run, the output would differ. */
const TEXT = `-n a'b  "c" $HOME $other \${v} $(echo ran) \`echo ran\` ; echo ran \\ \\n * $& é\nEOF\n#)}`;
const SHELLS = ['/bin/sh', '/bin/bash'].filter((shell) => existsSync(shell));

function insert(words, texts = {}) {
  const captures = new Captures();
  for (const [name, text] of Object.entries({ v: TEXT, other: 'x', n: '41', none: '', ...texts }))
    captures.set(name, text);
  return captures.insertInCommand(words);
}

function run(words, texts) {
  const { command, environment } = insert(words, texts);
  const env = { PATH: process.env.PATH, HOME: '/home', ...environment };
  const { stdout, stderr } = spawnSync(command[0], command.slice(1), { env, encoding: 'utf8' });
  return (stdout + stderr).replaceAll(TEXT, 'TEXT');
}

describe.each(SHELLS)('in a script for %s', (shell) => {
  test.each([
    ['P $v', '<TEXT>'],
    ['P a${v}b $v$n', '<aTEXTb><TEXT41>'],
    ['P "a $v b" "it\'s $v"', "<a TEXT b><it's TEXT>"],
    ["P 'a $v b' '\"${v}\" $HOME'", '<a TEXT b><"TEXT" $HOME>'],
    ['P $none "$none" x', '<><><x>'],
    ['P "$(P $v "$v" \'$v\')" $v', '<<TEXT><TEXT><TEXT>><TEXT>'],
    ['P "$(case a in esac; P $v) $v" $v', '<<TEXT> TEXT><TEXT>'],
    ['P "`P $v \\"$v\\"`"', '<<TEXT><TEXT>>'],
    ['P "$( (P $v); case $n in 41) P $v;; esac; P $v) $v"', '<<TEXT><TEXT><TEXT> TEXT>'],
    [
      'P ${unset:-$v} "${unset:-$v}" "${unset:-\'$v\'}" ${v:-x} ${none:-$n}',
      "<TEXT><TEXT><'TEXT'><TEXT><41>",
    ],
    ['P ${#n} ${n%1} "${v#$v}"', '<2><4><>'],
    ['x=$v; P "$x"', '<TEXT>'],
    ["# it's $v\nP $v a#$v", '<TEXT><a#TEXT>'],
    ['cat <<EOF\nit\'s "$v" $HOME\nEOF\nP $v', 'it\'s "TEXT" /home\n<TEXT>'],
    ["cat <<-'EOF'; P $v\n\t$v $HOME `x` \\\n\tEOF\nP $v", 'TEXT $HOME `x` \\\n<TEXT><TEXT>'],
    ['P $(($n + 1)) $((n * (1 + 1))) $((1 << 2)) $v', '<42><82><4><TEXT>'],
    ["P \\$v \"\\$v\" '$$v' $vv $HOME '$5'", '<$v><$v><$v></home><$5>'],
    ['sh -c \'printf "<%s>" $v\'', '<TEXT>'],
    ['true && env sh -e -c "printf \'<%s>\' $v \'$v\' \\"$v\\""', '<TEXT><TEXT><TEXT>'],
    ['sh -c \'printf "<%s>" "$1"\' sh $v', '<TEXT>'],
    ['eval P $v; eval "P $v"; P eval $v', '<TEXT><TEXT><eval><TEXT>'],
    ['trap "P $v" EXIT', '<TEXT>'],
    ['trap -- "P $v" EXIT', '<TEXT>'],
    ['sh 2>/dev/null < /dev/null -c "printf %s $v"; 3>&1 eval "P $v"', 'TEXT<TEXT>'],
    ["P ${none:-'a b'} ${none:-a\\ $v} ${v:+'x $v'} ${none:+x}", '<a b><a TEXT><x TEXT>'],
  ])('%j prints %j', (script, printed) =>
    expect(run([shell, '-c', `P() { printf '<%s>' "$@"; }\n${script}`])).toBe(printed),
  );

  test('a capture named PATH or IFS does not change how the command runs', () =>
    expect(run([shell, '-c', 'echo $PATH$IFS | cat'], { PATH: '/none', IFS: 'n' })).toBe('/nonen\n'));

  test('a text in the place of a command names a program, and is not a script', () =>
    expect(run([shell, '-c', '$v'], { v: 'echo one; echo two' })).toMatch(/echo one; echo two: .*not found/));
});

test.each([
  [['printf', '<%s>', '$v', 'a${v}b', '$none', '$$v', '$HOME', '$$'], '<TEXT><aTEXTb><><$v><$HOME><$$>'],
  [['env', 'A=b', 'sh', '-eu', '-c', 'printf "<%s>" $v "$1"', 'sh', '$v'], '<TEXT><TEXT>'],
  [['sh', '-o', 'errexit', '-ec', '--', 'printf "<%s>" $v'], '<TEXT>'],
])('the list %j prints %j', (words, printed) => expect(run(words)).toBe(printed));

test('a command that names no capture is left as it is', () => {
  const command = ['sh', '-c', `echo "$HOME" '$5' $$ ${'$('.repeat(100)}`];
  expect(insert(command)).toEqual({ command, environment: {} });
});

test.each([
  'echo $(($v))',
  'echo $((v + 1))',
  '(( $v ))',
  'echo $[$v]',
  'echo ${a[$v]}',
  'echo ${HOME:$v}',
  '[[ $v -gt 1 ]]',
  '[[ 1 -lt "$v" ]]',
  'let x=$v',
])('bash would run the commands in a text in %j, so that takes only a number', (script) => {
  expect(() => insert(['bash', '-c', script])).toThrow("the shell's arithmetic needs a whole number");
  expect(insert(['bash', '-c', script], { v: '-3' }).environment).toEqual({ CATENET_CAPTURED_v: '-3' });
});

test.each([
  [['sh', '-c', 'sh -c "echo $HOME $v"'], 'put the script of that shell in single quotes'],
  [['sh', '-c', `echo ${'$('.repeat(100)}$v`], 'nested only 32 levels deep'],
  [['echo', '$big$big'], 'a word of the command is over 100000 bytes'],
  [['echo', ...Array(20).fill('$big')], 'the command is over 1000000 bytes'],
  [['$none', 'x'], 'names no program'],
  [['echo', '$failed'], '$failed has no value'],
])('a command that cannot take the text is refused (%#)', (words, message) =>
  expect(() => insert(words, { big: 'x'.repeat(60_000), failed: undefined })).toThrow(message),
);
