// Builds the real programs of workloads/drivers/programs.json into out/programs, or only those named. Their sources
// come from Debian and npm packages, which are unpacked and never installed. An unchanged program is not built again.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { GCC, GXX, ToolError, reporting, runTool } from './tools.js';

const DRIVERS = fileURLToPath(new URL('../workloads/drivers', import.meta.url));
const TARGET = fileURLToPath(new URL('../out/programs', import.meta.url));
const RECIPES = JSON.parse(readFileSync(join(DRIVERS, 'programs.json'), 'utf8'));
const FLAGS = ['-O2', '-march=rv64gc', '-static', '-w'];

/** A folder below a root. A step that ends in * stands for any version. */
function locate(root, folder) {
  let path = root;
  for (const step of folder.split('/')) {
    const matches = (name) => (step.endsWith('*') ? name.startsWith(step.slice(0, -1)) : name === step);
    const found = readdirSync(path).find(matches);
    if (!found) return undefined;
    path = join(path, found);
  }
  return path;
}

function unpackDebian(name, scratch) {
  runTool('apt-get', ['--version']);
  try {
    runTool('apt-get', ['download', name], scratch);
  } catch (error) {
    const advice = `Run apt-get update if the package lists are old, or install ${name}.`;
    throw new ToolError(`${error.message}\n${advice}`);
  }
  runTool('dpkg', ['-x', readdirSync(scratch)[0], 'package'], scratch);
}

function unpackNpm(name, scratch) {
  runTool('npm', ['pack', name, '--ignore-scripts', '--loglevel=error', '--pack-destination', scratch], scratch);
  runTool('tar', ['-xzf', readdirSync(scratch)[0]], scratch);
}

function sourceFolder({ debian, npm, folder }, scratch) {
  const installed = debian && locate('/', folder);
  if (installed) return installed;
  if (debian) unpackDebian(debian, scratch);
  else unpackNpm(npm, scratch);
  const unpacked = locate(join(scratch, 'package'), folder);
  if (!unpacked) throw new ToolError(`the package ${debian ?? npm} has no folder ${folder}`);
  return unpacked;
}

function compile(name, compiler, driver) {
  const { sources, except, flags = [] } = RECIPES[name];
  const scratch = mkdtempSync(join(TARGET, '.building-'));
  try {
    const folder = sourceFolder(RECIPES[name], scratch);
    const files = sources ?? readdirSync(folder).filter((file) => file.endsWith('.c') && !except.includes(file));
    const output = join(scratch, 'program');
    runTool(
      compiler,
      [...FLAGS, ...flags, '-I.', `-I${DRIVERS}`, '-o', output, driver, ...files.sort(), '-lm'],
      folder,
    );
    renameSync(output, join(TARGET, name));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function build(name) {
  if (!Object.hasOwn(RECIPES, name)) throw new ToolError(`the programs are ${Object.keys(RECIPES).join(', ')}`);
  const isCpp = existsSync(join(DRIVERS, `${name}.cpp`));
  const [compiler, driver] = [isCpp ? GXX : GCC, join(DRIVERS, `${name}.${isCpp ? 'cpp' : 'c'}`)];
  const inputs = [
    FLAGS,
    RECIPES[name],
    ...[driver, join(DRIVERS, 'driver.h')].map((file) => readFileSync(file, 'utf8')),
  ];
  const digest = createHash('sha256').update(JSON.stringify(inputs)).digest('hex');
  const stamp = join(TARGET, `.${name}.sha256`);
  if (existsSync(join(TARGET, name)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) {
    console.log(`out/programs/${name} is up to date`);
    return;
  }
  // A missing compiler is better heard of before a download.
  runTool(compiler, ['--version']);
  compile(name, compiler, driver);
  writeFileSync(stamp, digest);
  console.log(`built out/programs/${name}`);
}

mkdirSync(TARGET, { recursive: true });
const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : Object.keys(RECIPES))
  reporting(`cannot build ${name}`, () => build(name));
