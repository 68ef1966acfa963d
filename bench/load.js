// How long a large Verilog netlist takes to load, against Yosys reading the same file: npm run bench:load
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const KINDS = ['nand', 'nor', 'xor', 'and', 'or'];
const PORT_BITS = 64;
const REACH = 5000;

/** Two-input gates, each reading earlier nets, with every net declared as a synthesiser would. */
function netlist(gates) {
  let seed = 1;
  const earlier = (gate) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    const source = gate - 1 - ((seed >>> 8) % REACH);
    return source < 0 ? `a[${-source % PORT_BITS}]` : `n${source}`;
  };
  const lines = [`module big (a, y);\n  input [${PORT_BITS - 1}:0] a;\n  output [${PORT_BITS - 1}:0] y;`];
  for (let gate = 0; gate < gates; gate++) lines.push(`  wire n${gate};`);
  for (let gate = 0; gate < gates; gate++)
    lines.push(`  ${KINDS[gate % KINDS.length]} g${gate} (n${gate}, ${earlier(gate)}, ${earlier(gate)});`);
  for (let bit = 0; bit < PORT_BITS; bit++) lines.push(`  assign y[${bit}] = n${gates - 1 - bit};`);
  return `${lines.join('\n')}\nendmodule\n`;
}

function timed(command, ...args) {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout };
}

const LOAD = `const { loadDesign } = await import(${JSON.stringify(import.meta.resolve('../dist/index.js'))});
  const { gates } = await loadDesign(process.argv[1]);
  console.log(JSON.stringify({ cells: gates.cellCount, kilobytes: process.resourceUsage().maxRSS }));`;

const folder = mkdtempSync(join(tmpdir(), 'gatewright-'));
try {
  const rows = [100_000, 1_000_000].map((gates) => {
    const file = join(folder, 'big.v');
    writeFileSync(file, netlist(gates));
    const ours = timed(process.execPath, '--input-type=module', '-e', LOAD, file);
    const { cells, kilobytes } = JSON.parse(ours.stdout);
    if (cells !== gates) throw new Error(`read ${cells} gates of ${gates}`);
    const yosys = timed('yosys', '-q', '-f', 'verilog', '-p', '', file);
    const [seconds, peer] = [ours.seconds, yosys.seconds].map((each) => Number(each.toFixed(2)));
    return {
      gates,
      seconds,
      'peak MB': Math.round(kilobytes / 1024),
      'Yosys seconds': peer,
      'times faster': Number((peer / seconds).toFixed(1)),
    };
  });
  console.table(rows);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
