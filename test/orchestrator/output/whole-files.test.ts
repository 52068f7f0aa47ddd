// Each output file is written completely, or the command fails with a message.
import { execFileSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { catenetOk, catenetOnFullDisk, launch, outputOf } from '../../support/cli';
import { DIAMOND, ROOT, scenarioText, scratch } from '../../support/files';
import { describeOnPosix, testOnPosix } from '../../support/posix';

const file = scratch();
const read = (name: string): string => readFileSync(file(name), 'utf8');
const RING = ['generate', 'ring', '4'];

describeOnPosix('on a full disk', () => {
  test.each([[['generate', 'ring', '400']], [['compose', DIAMOND]]])(
    '%j fails, and keeps the old file',
    async (args) => {
      expect(await catenetOnFullDisk(8, args, file('printed'))).toMatchObject({
        code: 3,
        stderr: expect.stringContaining('catenet: standard output: cannot write it: EFBIG'),
      });
      const old = file('kept/old.yaml', 'old');
      for (const output of [old, file('kept/new.yaml')]) {
        expect(await catenetOnFullDisk(8, [...args, '-o', output])).toMatchObject({
          code: 3,
          stderr: expect.stringContaining(`${output}: cannot write it: EFBIG`),
        });
      }
      expect([readdirSync(file('kept')), read('kept/old.yaml')]).toEqual([['old.yaml'], 'old']);
    },
  );

  test('init writes none of its files', async () => {
    expect(await catenetOnFullDisk(1, ['init', file('project')])).toMatchObject({ code: 3, stdout: '' });
    const entries = readdirSync(file('project'), { recursive: true, withFileTypes: true });
    expect(entries.filter((entry) => entry.isFile())).toEqual([]);
  });

  test('a capture ends with a whole block', async () => {
    const path = file('busy.yaml', scenarioText(['wait: 60s']));
    const { code, stderr } = await catenetOnFullDisk(8, [
      'run',
      path,
      '--backend=sim',
      '--pcap',
      file('pcap'),
    ]);
    expect([code, stderr]).toEqual([3, expect.stringContaining('.pcapng: cannot write it: EFBIG')]);
    const names = readdirSync(file('pcap'));
    expect(names).toHaveLength(4);
    for (const name of names) {
      const bytes = readFileSync(file(`pcap/${name}`));
      const lastLength = bytes.readUInt32LE(bytes.length - 4);
      expect(bytes.readUInt32LE(bytes.length - lastLength + 4)).toBe(lastLength);
    }
  });
});

testOnPosix(
  'a symlink stays a symlink, even if its target does not exist yet, and a file keeps its mode',
  async () => {
    chmodSync(file('real/old.yaml', 'old'), 0o660);
    const ring = await catenetOk(...RING);
    for (const name of ['old.yaml', 'new.yaml']) {
      symlinkSync(`real/${name}`, file(name));
      await catenetOk(...RING, '-o', file(name));
      expect([lstatSync(file(name)).isSymbolicLink(), read(`real/${name}`)]).toEqual([true, ring]);
    }
    expect(statSync(file('real/old.yaml')).mode & 0o777).toBe(0o660);
  },
);

testOnPosix('a named pipe and /dev/stdout are written, and not replaced', async () => {
  const ring = await catenetOk(...RING);
  execFileSync('mkfifo', [file('pipe')]);
  const [piped] = await Promise.all([
    outputOf(launch('cat', [file('pipe')])),
    catenetOk(...RING, '-o', file('pipe')),
  ]);
  expect([piped, statSync(file('pipe')).isFIFO()]).toEqual([ring, true]);
  const { ino } = statSync(file('stdout', ''));
  await catenetOnFullDisk(1000, [...RING, '-o', '/dev/stdout'], file('stdout'));
  expect([read('stdout'), statSync(file('stdout')).ino]).toEqual([ring, ino]);
});

testOnPosix(
  'a file in a folder that is not writable is written in place, and restored after a failure',
  async () => {
    const outfile = file('replace-file.js');
    buildSync({
      entryPoints: [`${ROOT}/orchestrator/output/replace-file.ts`],
      bundle: true,
      platform: 'node',
      outfile,
    });
    // Root may write in any folder, so the program drops root privileges.
    const program = `const { replaceFile } = require(process.argv[1]);
    if (process.getuid() === 0) process.setuid(65534);
    replaceFile(process.argv[2], 'n'.repeat(process.argv[3]));`;
    const path = file('locked/mine', 'the old text');
    const write = (bytes: number) =>
      launch('sh', [
        '-c',
        'ulimit -f 8 && exec "$@"',
        'sh',
        process.execPath,
        '-e',
        program,
        outfile,
        path,
        `${bytes}`,
      ]).done;
    chmodSync(file('.'), 0o755);
    chmodSync(path, 0o666);
    chmodSync(file('locked'), 0o555);
    try {
      expect(await write(100_000)).toMatchObject({ code: 1, stderr: expect.stringContaining('EFBIG') });
      expect(read('locked/mine')).toBe('the old text');
      expect(await write(3)).toMatchObject({ code: 0 });
      expect(read('locked/mine')).toBe('nnn');
    } finally {
      chmodSync(file('locked'), 0o755);
    }
  },
);
