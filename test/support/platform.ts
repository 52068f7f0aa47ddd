/** `CATENET_TEST_PLATFORM=win32` shows on any system which tests Windows skips. */
export const IS_WINDOWS = (process.env.CATENET_TEST_PLATFORM ?? process.platform) === 'win32';

/** For the notice at the end of a run. It is empty if no test is skipped. */
export const POSIX_NOTICE = IS_WINDOWS
  ? 'THE TESTS THAT NEED POSIX WERE SKIPPED: this is Windows.\n' +
    "  Signals, links, file modes, pipes, Unix sockets and the manual's commands have NOT been tested."
  : '';
