import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What each source folder may import. `load` and `cli` sit on top and may import anything. */
const mayImport = {
  netlist: [],
  rtl: ['netlist'],
  generators: ['rtl', 'netlist'],
  sim: ['netlist'],
  analysis: ['sim', 'netlist'],
  core: ['analysis', 'sim', 'generators', 'rtl', 'netlist'],
  studies: ['core', 'analysis', 'sim', 'generators', 'rtl', 'netlist'],
};
const folders = [...Object.keys(mayImport), 'load', 'cli'];

const folderRules = Object.entries(mayImport).map(([folder, allowed]) => {
  const barred = folders.filter((other) => other !== folder && !allowed.includes(other));
  const regex = `^(gatewright$|(\\.\\.\\x2f)+((${barred.join('|')})\\x2f|index\\.js$))`;
  const message = `${folder}/ may import ${allowed.join(', ') || 'no other folder'}.`;
  return {
    files: [`${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${regex}/]`, message }],
    },
  };
});

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['*.ts', 'bench/**/*.ts', ...folders.map((folder) => `${folder}/**/*.ts`)],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  folderRules,
);
