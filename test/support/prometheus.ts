import { launch } from './cli';

/** `find-docker.ts` decides whether these tests are skipped, and `skip-notice.ts` reports it after the run. */
export const testWithPrometheus = process.env.CATENET_TEST_PROMETHEUS_LACK ? test.skip : test;

/** What `promtool check metrics` says about the text. */
export function checkMetrics(text) {
  const { child, done } = launch('promtool', ['check', 'metrics']);
  child.stdin.end(text);
  return done;
}

export async function scrape(url) {
  const response = await fetch(url);
  return { status: response.status, text: await response.text() };
}
