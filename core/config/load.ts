import { existsSync } from 'node:fs';
import { freeze } from 'immer';
import { InputError, unknownName } from '../../netlist/errors.js';
import { type Locate, checkVersion, checked, readLocated } from '../../netlist/formats/checked-json.js';
import { type Settings, dottedValues, isSection, overlaid, withSettings } from './changes.js';
import { conflictsIn } from './conflicts.js';
import { PRESETS } from './presets.js';
import { CONFIG, type ConfigChanges, type CoreConfig } from './schema.js';

export { PRESETS, type Preset } from './presets.js';
export type { Settings } from './changes.js';
export type { CoreConfig } from './schema.js';

const FORMAT = 'gatewright-core';
const VERSION = 1;
const PRESET_NAMES = PRESETS.map(({ name }) => name);

/** What a configuration file holds: changes to a preset, which is `default` unless `base` names another. */
export type ConfigObject = ConfigChanges & {
  readonly format?: string;
  readonly version?: number;
  readonly base?: string;
};

interface Described {
  readonly members: Readonly<Record<string, unknown>>;
  readonly locate?: Locate;
}

function presetNamed(name: string): CoreConfig | undefined {
  return PRESETS.find((preset) => preset.name === name.toLowerCase())?.config;
}

function described(source: string | ConfigObject): Described {
  if (isSection(source)) return { members: source };
  if (typeof source !== 'string') throw new InputError("a configuration is a preset's name, a file or an object");
  if (presetNamed(source)) return { members: { base: source } };
  if (/[./\\]/.test(source) || existsSync(source)) return readLocated(source);
  throw new InputError(unknownName('preset', source, PRESET_NAMES));
}

function completed({ members, locate }: Described): CoreConfig {
  const { format = FORMAT, version = 1, base = 'default', ...changes } = members;
  if (format !== FORMAT)
    throw new InputError(`it is not a core configuration, whose format is "${FORMAT}"`, locate?.(['format']));
  checkVersion(version, VERSION, locate?.(['version']));
  if (typeof base !== 'string') throw new InputError("base must be a preset's name", locate?.(['base']));
  const preset = presetNamed(base);
  if (!preset) throw new InputError(unknownName('preset', base, PRESET_NAMES), locate?.(['base']));
  return checked(CONFIG, overlaid(preset, changes), locate);
}

/** A preset, a file or an object, with settings such as `{ 'issueQueue.entries': 32 }` laid over it. */
export function loadConfig(source: string | ConfigObject = 'default', settings: Settings = {}): CoreConfig {
  const description = described(source);
  const config = checked(CONFIG, withSettings(completed(description), settings));
  const [conflict] = conflictsIn(config);
  if (!conflict) return freeze(config, true);

  const given = new Map(dottedValues(description.members));
  const isFromSettings = conflict.names.some((name) => name in settings);
  const culprit = isFromSettings ? undefined : conflict.names.find((name) => given.has(name));
  throw new InputError(conflict.cause, culprit ? description.locate?.(culprit.split('.')) : undefined);
}

/** The text of a file that gives every value. */
export function formatConfig(config: CoreConfig): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...config }, null, 2)}\n`;
}
