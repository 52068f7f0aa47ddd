// The licences of the libraries that are bundled into dist/, which have to travel with their code.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

/**
 * @param {string} root
 * @param {string[]} inputs The files that went into the bundles, from the root.
 * @returns {string}
 */
exports.notices = (root, inputs) => {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    const texts = readdirSync(join(root, folder))
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => readFileSync(join(root, folder, file), 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return `${['The bundles in this folder hold code of these libraries.', ...notices].join(`\n\n${'-'.repeat(80)}\n`)}\n`;
};
