/** `find-docker.ts` decides whether these suites are skipped. `scripts/unprivileged` runs them. */
export const describeWithNetns = process.env.CATENET_TEST_NETNS_LACK ? describe.skip : describe;
