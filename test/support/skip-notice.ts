import { rmSync } from 'node:fs';

export default function skipNotice() {
  const {
    CATENET_TEST_LACK: lack,
    CATENET_TEST_NETEM_LACK: netemLack,
    CATENET_TEST_LOGS: logs,
  } = process.env;
  rmSync(logs, { recursive: true });
  if (!lack && !netemLack) return;
  const rule = '!'.repeat(78);
  const [skipped, untested] = lack
    ? [`THE CONTAINER SUITES WERE SKIPPED: ${lack}`, 'The docker backend']
    : [`THE NETEM SUITE WAS SKIPPED: ${netemLack}`, 'The netem injector'];
  console.error(
    `\n${rule}\n  ${skipped}.\n  ${untested} has NOT been tested. See docs/testing.md.\n${rule}\n`,
  );
}
