#!/usr/bin/env node
// The build copies this to dist/cli/main.js. It runs the bundled command from bytecode that the build saved, which V8
// passes over if it was made by another version. (Node 22 can do this itself, but Node 20 cannot.)
import { createRequire } from 'node:module';

// Importing these would make Node load every part of them.
const require = createRequire(import.meta.url);
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { fileURLToPath } = require('node:url');
const { Script } = require('node:vm');

const chunks = new Map();
const launcher = { url: import.meta.url, resolve: (name) => import.meta.resolve(name), import: (name) => import(name) };
const bytecodeFor = (file) => `${file}.${process.arch}.bytecode`;

function load(name) {
  if (!name.startsWith('./')) return require(name);
  if (!chunks.has(name)) {
    const filename = fileURLToPath(new URL(name, import.meta.url));
    const source = `(function (exports, require, launcher) {${readFileSync(filename, 'utf8')}\n})`;
    const cachedData = existsSync(bytecodeFor(filename)) ? readFileSync(bytecodeFor(filename)) : undefined;
    const chunk = { filename, script: new Script(source, { filename, cachedData }), exports: {} };
    chunks.set(name, chunk);
    chunk.script.runInThisContext()(chunk.exports, load, launcher);
  }
  return chunks.get(name).exports;
}

/** Saves all that has been compiled so far. Only the build calls it. */
export function saveBytecode() {
  for (const { filename, script } of chunks.values()) writeFileSync(bytecodeFor(filename), script.createCachedData());
}

// A user's module may import the library, and the unit that it builds must meet that copy of the builder.
if (process.argv.slice(2).some((word) => /\.[cm]?[jt]s$/i.test(word))) await import('./unbundled-main.js');
else load('./chunk-main.cjs');
