import { type Rows, groupBy, indicesByKey, range } from '../netlist/collections.js';
import { vcdName } from '../netlist/formats/vcd.js';
import { LEVEL_LETTERS } from '../netlist/logic.js';
import { type Netlist, ROOT_SCOPE } from '../netlist/netlist.js';
import type { EventEngine } from './event-engine.js';

const FIRST_CODE = 33;
const CODES = 94;

function identifierCode(index: number): string {
  let code = '';
  for (let rest = index; rest >= 0; rest = Math.floor(rest / CODES) - 1) {
    code += String.fromCharCode(FIRST_CODE + (rest % CODES));
  }
  return code;
}

/** Streams every named signal of a running engine as a value change dump. */
export class VcdWriter {
  /** Signals over the same nets share one variable. */
  private readonly variables: (readonly number[])[] = [];
  private readonly variablesOfNet: Rows;
  /** What follows each variable's value on its line. */
  private readonly endings: string[];
  private readonly written: string[];
  /** The variables with a net that has changed at `time`, each once. */
  private readonly changed: Int32Array;
  private changedCount: number;
  private readonly isListed: Uint8Array;
  /** The levels as of `time`. The engine's own are already one change ahead when we hear that time has moved. */
  private readonly levels: Uint8Array;
  private time: number;
  private lastStamp = -1;

  constructor(
    netlist: Netlist,
    private readonly engine: EventEngine,
    private readonly write: (text: string) => void,
    /** The name of a number that is no signal, and that `count` sets. */
    private readonly counter?: string,
  ) {
    this.writeHeader(netlist);
    const owners = this.variables.flatMap((nets, variable) => nets.map(() => variable));
    const { start, items } = indicesByKey(this.variables.flat(), engine.levels.length);
    this.variablesOfNet = { start, items: items.map((index) => owners[index]) };
    this.endings = this.variables.map((nets, variable) => `${nets.length > 1 ? ' ' : ''}${identifierCode(variable)}\n`);
    this.written = this.variables.map(() => '');
    this.changed = Int32Array.from(this.variables.keys());
    this.changedCount = this.variables.length;
    this.isListed = new Uint8Array(this.variables.length).fill(1);
    this.levels = engine.levels.slice();
    this.time = engine.now;
    engine.observe({
      watched: this.variables.flat(),
      changed: (nets, count) => {
        if (engine.now !== this.time) this.flush();
        this.time = engine.now;
        for (let index = 0; index < count; index++) this.record(nets[index]);
      },
    });
  }

  /** Writes what is pending, and the time that the run has reached. */
  finish(): void {
    this.flush();
    if (this.engine.now > this.lastStamp) this.write(`#${(this.lastStamp = this.engine.now)}\n`);
  }

  /** Gives the counter a value from now on. */
  count(value: number): void {
    this.finish();
    this.write(`b${value.toString(2)} ${identifierCode(this.variables.length)}\n`);
  }

  private writeHeader({ scopes, signals }: Netlist): void {
    const signalsIn = groupBy(signals, ({ scope }) => scope);
    const children = groupBy(range(scopes.length), (scope) => scopes[scope].parent);
    const variableOf = new Map<string, number>();
    const writeScope = (scope: number): void => {
      this.write(`$scope module ${vcdName(scopes[scope].name)} $end\n`);
      for (const [name, [{ nets, range: declared }]] of groupBy(signalsIn.get(scope) ?? [], (signal) => signal.name)) {
        const variable = variableOf.get(nets.join()) ?? this.variables.push(nets) - 1;
        variableOf.set(nets.join(), variable);
        const bits = nets.length > 1 ? ` [${(declared ?? [nets.length - 1, 0]).join(':')}]` : '';
        this.write(`$var wire ${nets.length} ${identifierCode(variable)} ${vcdName(name)}${bits} $end\n`);
      }
      children.get(scope)?.forEach(writeScope);
      this.write('$upscope $end\n');
    };
    this.write('$version Gatewright $end\n$timescale 1 fs $end\n');
    writeScope(ROOT_SCOPE);
    if (this.counter) {
      const variable = `$var integer 64 ${identifierCode(this.variables.length)} ${this.counter} $end`;
      this.write(`$scope module run $end\n${variable}\n$upscope $end\n`);
    }
    this.write('$enddefinitions $end\n');
  }

  private record(net: number): void {
    const { start, items } = this.variablesOfNet;
    this.levels[net] = this.engine.levels[net];
    for (let item = start[net]; item < start[net + 1]; item++) {
      if (!this.isListed[items[item]]) this.changed[this.changedCount++] = items[item];
      this.isListed[items[item]] = 1;
    }
  }

  private flush(): void {
    const { levels, written } = this;
    let text = '';
    for (let index = 0; index < this.changedCount; index++) {
      const variable = this.changed[index];
      const nets = this.variables[variable];
      this.isListed[variable] = 0;
      let value = nets.length > 1 ? 'b' : '';
      for (let bit = nets.length - 1; bit >= 0; bit--) value += LEVEL_LETTERS[levels[nets[bit]]];
      if (value === written[variable]) continue;
      written[variable] = value;
      text += value + this.endings[variable];
    }
    this.changedCount = 0;
    if (!text) return;
    if (this.lastStamp < 0) text = `$dumpvars\n${text}$end\n`;
    this.write(this.time > this.lastStamp ? `#${this.time}\n${text}` : text);
    this.lastStamp = this.time;
  }
}
