import { rmSync } from 'node:fs';
import { isSelected } from './find-docker';
import { POSIX_NOTICE } from './platform';

export default function skipNotice() {
  const {
    CATENET_TEST_LACK: docker,
    CATENET_TEST_NETEM_LACK: netem,
    CATENET_TEST_NETNS_LACK: netns,
    CATENET_TEST_DECODERS_LACK: decoders,
    CATENET_TEST_BROWSER_LACK: browser,
    CATENET_TEST_ACTIONLINT_LACK: actionlint,
    CATENET_TEST_PROMETHEUS_LACK: prometheus,
    CATENET_TEST_ETCD_LACK: etcd,
    CATENET_TEST_LOGS: logs,
    CATENET_TEST_CODE_CACHE: codeCache,
  } = process.env;
  for (const folder of [logs, codeCache]) rmSync(folder, { recursive: true });
  const notices = [
    docker &&
      (isSelected('containers') || isSelected('netem')) &&
      `THE CONTAINER SUITES WERE SKIPPED: ${docker}.\n  The docker backend has NOT been tested.`,
    !docker &&
      netem &&
      isSelected('netem') &&
      `THE NETEM SUITE WAS SKIPPED: ${netem}.\n  The netem injector has NOT been tested.`,
    !docker &&
      !process.env.CATENET_TEST_BASE &&
      isSelected('containers') &&
      'THE DOCKERFILE WAS NOT BUILT: CATENET_TEST_BASE is not set.',
    !docker && etcd && isSelected('containers') && `THE ETCD EXAMPLE WAS SKIPPED: ${etcd}.`,
    netns &&
      isSelected('netns') &&
      `THE NETNS SUITES WERE SKIPPED: ${netns}.\n  The netns backend has NOT been tested.`,
    browser &&
      isSelected('pages') &&
      `THE BROWSER SUITE WAS SKIPPED: ${browser}.\n  The pages have NOT been tested.`,
    decoders && `THE DECODER SUITE WAS SKIPPED: ${decoders}.`,
    actionlint && isSelected('unit') && `THE CHECK OF THE CI JOB WAS SKIPPED: ${actionlint}.`,
    prometheus &&
      `THE PROMETHEUS TESTS WERE SKIPPED: ${prometheus}.\n  The metrics and the dashboard's queries have NOT been checked by Prometheus.`,
    POSIX_NOTICE,
  ].filter(Boolean);
  const rule = '!'.repeat(78);
  if (notices.length > 0)
    console.error(`\n${rule}\n  ${notices.join('\n  ')}\n  See docs/reference/testing.md.\n${rule}\n`);
}
