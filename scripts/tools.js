// Running the tools that build guest programs.
import { spawnSync } from 'node:child_process';

export const GCC = 'riscv64-linux-gnu-gcc';
export const GXX = 'riscv64-linux-gnu-g++';

const WHERE_FROM = {
  [GCC]: 'On Debian or Ubuntu: apt-get install gcc-riscv64-linux-gnu libc6-dev-riscv64-cross',
  [GXX]: 'On Debian or Ubuntu: apt-get install g++-riscv64-linux-gnu',
  'apt-get': "This program's source comes from a Debian package, so it needs Debian or Ubuntu",
  dpkg: "This program's source comes from a Debian package, so it needs Debian or Ubuntu",
};

/** A failure whose message says all there is to say. */
export class ToolError extends Error {}

/** Gives the tool's output. */
export function runTool(tool, args, cwd) {
  const { status, stdout, stderr, error } = spawnSync(tool, args, { cwd, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (error?.code === 'ENOENT') throw new ToolError(`${tool} is not installed. ${WHERE_FROM[tool] ?? ''}`.trim());
  if (status !== 0) throw new ToolError(`${tool} ${args[0]} failed:\n${error?.message ?? stderr.trim().slice(-2000)}`);
  return stdout;
}

/** Reports a ToolError in a line, and fails the script. */
export function reporting(what, action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    console.error(`${what}: ${error.message}`);
    process.exitCode = 1;
  }
}
