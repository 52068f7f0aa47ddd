export default function skipNotice() {
  const lack = process.env.CATENET_TEST_LACK;
  if (!lack) return;
  const rule = '!'.repeat(78);
  console.error(
    `\n${rule}\n  THE CONTAINER SUITES WERE SKIPPED: ${lack}.\n` +
      `  The docker backend has NOT been tested. See docs/testing.md.\n${rule}\n`,
  );
}
