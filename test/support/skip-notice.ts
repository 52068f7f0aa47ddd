import { rmSync } from 'node:fs';

export default function skipNotice() {
  const {
    CATENET_TEST_LACK: docker,
    CATENET_TEST_NETEM_LACK: netem,
    CATENET_TEST_DECODERS_LACK: decoders,
    CATENET_TEST_BROWSER_LACK: browser,
    CATENET_TEST_LOGS: logs,
  } = process.env;
  rmSync(logs, { recursive: true });
  const wanted = (project) => !process.argv.includes('--selectProjects') || process.argv.includes(project);
  const notices = [
    docker &&
      (wanted('containers') || wanted('netem')) &&
      `THE CONTAINER SUITES WERE SKIPPED: ${docker}.\n  The docker backend has NOT been tested.`,
    !docker &&
      netem &&
      wanted('netem') &&
      `THE NETEM SUITE WAS SKIPPED: ${netem}.\n  The netem injector has NOT been tested.`,
    browser &&
      wanted('pages') &&
      `THE BROWSER SUITE WAS SKIPPED: ${browser}.\n  The pages have NOT been tested.`,
    decoders && `THE DECODER SUITE WAS SKIPPED: ${decoders}.`,
  ].filter(Boolean);
  const rule = '!'.repeat(78);
  if (notices.length > 0)
    console.error(`\n${rule}\n  ${notices.join('\n  ')}\n  See docs/reference/testing.md.\n${rule}\n`);
}
