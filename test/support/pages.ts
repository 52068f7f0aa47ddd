import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { eventually, launchCatenet } from './cli';

/** The data of a written page, with each replay unpacked. */
export function dataOf(file) {
  const data = JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(readFileSync(file, 'utf8'))[1]);
  for (const scenario of data.scenarios ?? [])
    scenario.replay &&= JSON.parse(gunzipSync(Buffer.from(scenario.replay, 'base64')).toString());
  return data;
}

/** Every value that `key` has had on the node with that index, each with its time. */
export const valuesOf = ({ frames }, index, key) =>
  frames.flatMap(({ atMs, nodes }) =>
    nodes[index]?.[key] === undefined ? [] : { atMs, value: nodes[index][key] },
  );

/**
 * Returns a function that starts `catenet ui`. Every process that it starts is stopped after the last test.
 */
export function testUis() {
  const started = [];
  const stop = ({ child, done }) => child.kill('SIGINT') && done;
  afterAll(() => Promise.all(started.map(stop)));
  return async (...args) => {
    const program = launchCatenet(['ui', ...args]);
    started.push(program);
    const printed = new Promise((resolve) => program.child.stdout.once('data', resolve));
    await Promise.race([printed, program.done.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
    const url = program.output.stdout.trim();
    const [base, token] = url.split('#');
    const ask = async (path, options?) => {
      const response = await fetch(base + path, options);
      if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
      return response.json();
    };
    const post = (path, body = {}) =>
      ask(path, { method: 'POST', headers: { 'x-catenet-token': token }, body: JSON.stringify(body) });
    /** Waits for a node's key to have a value. */
    const until = (index, key, value) =>
      eventually(async () => expect(valuesOf(await ask('state'), index, key).at(-1)?.value).toBe(value));
    return { url, base, token, get: (path) => ask(path), post, until, stop: () => stop(program) };
  };
}
