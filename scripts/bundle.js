// Replaces dist/cli/main.js with a bundle of all that it imports, split where it imports lazily. Finding and reading a
// few hundred modules takes Node longer than most commands take to run. The library in dist/ stays as tsc wrote it.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { rolldown } from 'rolldown';

/** Chunks lie beside main.js, since `generatorLine` tells our frames from a user's by their folder. */
const FOLDER = 'dist/cli';
/** These find files of their own, or are seldom loaded. */
const UNBUNDLED = ['cadical-wasm', 'fast-check', 'jiti'];
/** These set up Unicode tables as they load, and only help text calls them. */
const LOADED_ON_CALL = ['string-width', 'wrap-ansi'];

const slashed = (path) => path.replaceAll('\\', '/');
const packageOf = (id) => /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\/(.*)$/.exec(slashed(id));

/** Our modules and yargs, which reads its messages from a file, still find what lies beside them. */
const ownLocation = {
  name: 'own-location',
  transform(code, id) {
    const [, , name, inside] = packageOf(id) ?? [];
    if (!code.includes('import.meta.url') || (name && name !== 'yargs')) return null;
    const [path, base] = name
      ? [inside, `import.meta.resolve('${name}/package.json')`]
      : [slashed(relative(FOLDER, id)), 'import.meta.url'];
    return code.replaceAll('import.meta.url', `new URL(${JSON.stringify(path)}, ${base}).href`);
  },
};

const DEFERRED = '\0deferred:';
const loadOnCall = {
  name: 'load-on-call',
  async resolveId(source, importer) {
    return LOADED_ON_CALL.includes(source) ? DEFERRED + (await this.resolve(source, importer)).id : null;
  },
  load(id) {
    if (!id.startsWith(DEFERRED)) return null;
    return `export default (...args) => require(${JSON.stringify(id.slice(DEFERRED.length))}).default(...args);`;
  },
};

function licencesOf(ids) {
  const packages = new Map(
    ids.flatMap((id) => (id.startsWith('\0') || !packageOf(id) ? [] : [packageOf(id).slice(1, 3)])),
  );
  return [...packages].map(([folder, name]) => {
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled`);
    return `${name}\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
}

export async function bundleCli() {
  const bundle = await rolldown({
    input: join(FOLDER, 'main.js'),
    platform: 'node',
    external: UNBUNDLED,
    plugins: [ownLocation, loadOnCall],
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  });
  const { output } = await bundle.write({ dir: FOLDER, chunkFileNames: 'chunk-[name].js', comments: false });
  await bundle.close();
  const licences = licencesOf(output.flatMap(({ moduleIds = [] }) => moduleIds));
  writeFileSync(join(FOLDER, 'bundled-licences.txt'), licences.join('\n\n'));
}
