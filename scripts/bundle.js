// Replaces dist/cli/main.js with a bundle of all that it imports, split where it imports lazily, and saves its
// bytecode. Finding, reading and compiling a few hundred modules takes Node longer than most commands take to run.
// The library in dist/ stays as tsc wrote it.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rolldown } from 'rolldown';

/** Chunks lie beside main.js, since `generatorLine` tells our frames from a user's by their folder. */
const FOLDER = 'dist/cli';
const MAIN = join(FOLDER, 'main.js');
const CHUNK = 'chunk-[name].cjs';
/** These find files of their own, or are seldom loaded. */
const UNBUNDLED = ['cadical-wasm', 'fast-check', 'jiti', 'vega', 'vega-lite'];
/** These set up Unicode tables as they load, and only help text calls them. */
const LOADED_ON_CALL = ['string-width', 'wrap-ansi'];

const slashed = (path) => path.replaceAll('\\', '/');
const packageOf = (id) => /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\/(.*)$/.exec(slashed(id));

/**
 * A chunk is no module, so the launcher does for it what only a module can. Our modules and yargs, which reads its
 * messages from a file, still find what lies beside them.
 */
const throughLauncher = {
  name: 'through-launcher',
  transform(code, id) {
    const [, , name, inside] = packageOf(id) ?? [];
    const [path, base] =
      name === 'yargs'
        ? [inside, "launcher.resolve('yargs/package.json')"]
        : [slashed(relative(FOLDER, id)), 'launcher.url'];
    const changed = code
      .replace(/^#!.*/, '')
      .replaceAll('import.meta.url', `new URL(${JSON.stringify(path)}, ${base}).href`)
      .replaceAll('import.meta.resolve', 'launcher.resolve')
      .replace(/\bimport\('([^']+)'\)/g, (call, source) => (UNBUNDLED.includes(source) ? `launcher.${call}` : call));
    return changed === code ? null : changed;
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

/** Writing the RISC-V interpreter's WebAssembly takes as long as running ten million instructions on it. */
const writtenInterpreter = {
  name: 'written-interpreter',
  async load(id) {
    if (!slashed(id).endsWith('/core/isa/interpreter-code.js')) return null;
    const { interpreterBytes } = await import(pathToFileURL(id));
    const text = Buffer.from(interpreterBytes()).toString('base64');
    return `export const interpreterBytes = () => Buffer.from('${text}', 'base64');`;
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

/** V8 compiles a function when it is first called, so the usual commands are run on a small design. */
function saveBytecode() {
  const folder = mkdtempSync(join(tmpdir(), 'gatewright-'));
  const [verilog, bench, aiger] = ['unit.v', 'unit.bench', 'unit.aig'].map((name) => join(folder, name));
  const unit = ['prefix-select', '-p', 'entries=6'];
  const commands = [
    ...[verilog, bench, aiger].map((file) => ['generate', ...unit, '-o', file]),
    ['timing', bench],
    ['simulate', verilog, '--random', '2'],
    ['simulate', bench, '--random', '2', '--delays', 'zero'],
    ['equiv', bench, aiger],
    ['run', 'matrix', '--config', 'functional', '--max-instructions', '1M'],
  ];
  const script = `process.on('exit', (await import(${JSON.stringify(pathToFileURL(MAIN))})).saveBytecode)`;
  try {
    for (const command of commands) {
      const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script, MAIN, ...command]);
      if (status !== 0) throw new Error(`gatewright ${command.join(' ')} failed: ${stderr}`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function bundleCli() {
  // V8 tells one source from another only by its length.
  for (const file of readdirSync(FOLDER)) if (file.startsWith('chunk-')) rmSync(join(FOLDER, file));
  const bundle = await rolldown({
    input: MAIN,
    platform: 'node',
    external: UNBUNDLED,
    plugins: [throughLauncher, loadOnCall, writtenInterpreter],
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  });
  const { output } = await bundle.write({
    dir: FOLDER,
    format: 'cjs',
    strict: true,
    entryFileNames: CHUNK,
    chunkFileNames: CHUNK,
    comments: false,
    dynamicImportInCjs: false,
  });
  await bundle.close();
  const licences = licencesOf(output.flatMap(({ moduleIds = [] }) => moduleIds));
  writeFileSync(join(FOLDER, 'bundled-licences.txt'), licences.join('\n\n'));
  copyFileSync(MAIN, join(FOLDER, 'unbundled-main.js'));
  copyFileSync('scripts/launcher.js', MAIN);
  saveBytecode();
}
