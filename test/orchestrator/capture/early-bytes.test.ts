// test/containers/capture.test.ts makes the same check in containers.
import { expectEarlyBytes } from '../../support/early-bytes';
import { scratch } from '../../support/files';

const file = scratch();

test("IEN 109's update and IEN 30's IP header have the bytes of the papers", () =>
  expectEarlyBytes(file, '--backend', 'sim'));
