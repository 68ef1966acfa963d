import { groupBy } from '../../collections.js';
import { quote } from '../../errors.js';
import type { Module } from './ast.js';
import type { Constant } from './constants.js';
import type { Sources } from './sources.js';

/** A `defparam` on its way down the hierarchy. */
export interface Setting {
  /** The instances that it has yet to pass, then the parameter. */
  readonly path: readonly string[];
  readonly value: Constant;
  readonly position: number;
}

/** The settings that are meant for the instances in one module instance, and for what lies below those. */
export class Defparams {
  private readonly byInstance: Map<string, Setting[]>;

  constructor(
    settings: readonly Setting[],
    private readonly module: Module,
    private readonly sources: Sources,
  ) {
    this.byInstance = groupBy(settings, ({ path }) => path[0]);
  }

  /** Takes those for one instance, with its name off their paths. */
  take(instance = ''): Setting[] {
    const settings = this.byInstance.get(instance) ?? [];
    this.byInstance.delete(instance);
    return settings.map((setting) => ({ ...setting, path: setting.path.slice(1) }));
  }

  checkAllTaken(): void {
    for (const [name, [{ position }]] of this.byInstance)
      this.sources.fail(position, `${quote(this.module.name)} has no instance ${quote(name)} of a Verilog module`);
  }
}
