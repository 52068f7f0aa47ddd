// Marks the tests that cannot run on Windows. They need one of these: a signal that a process can handle, a symbolic
// link to a file, a file mode, a named pipe, a Unix socket, /dev, or a POSIX shell.
import { IS_WINDOWS } from './platform';

export const testOnPosix = IS_WINDOWS ? test.skip : test;
export const describeOnPosix = IS_WINDOWS ? describe.skip : describe;
