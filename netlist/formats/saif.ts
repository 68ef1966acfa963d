import { groupBy, range } from '../collections.js';
import { ONE, X, Z, ZERO } from '../logic.js';
import { bitName } from '../names.js';
import { type Netlist, ROOT_SCOPE } from '../netlist.js';

/** What each net did over a run, in ticks. */
export interface Activity {
  readonly duration: number;
  /** At four times a net plus a level: how long the net had that level. */
  readonly timeAt: Float64Array;
  /** Changes from 0 to 1 and from 1 to 0. */
  readonly toggles: Float64Array;
}

/** A backslash escapes any character but white space. */
function saifName(name: string): string {
  return name.replace(/[\s\p{Cc}]/gu, '_').replace(/^\d|[^\w]/gu, '\\$&');
}

/** Writes backward SAIF: every bit of every named signal, in its hierarchy. */
export function writeSaif(netlist: Netlist, activity: Activity, write: (text: string) => void): void {
  const { scopes, signals } = netlist;
  const signalsIn = groupBy(signals, ({ scope }) => scope);
  const children = groupBy(range(scopes.length), (scope) => scopes[scope].parent);
  const countsOf = (net: number): string => {
    const time = (level: number): number => activity.timeAt[4 * net + level];
    const floating = time(Z) > 0 ? ` (TZ ${time(Z)})` : '';
    return `(T0 ${time(ZERO)}) (T1 ${time(ONE)}) (TX ${time(X)})${floating} (TC ${activity.toggles[net]})`;
  };
  const writeScope = (scope: number, indent: string): void => {
    write(`${indent}(INSTANCE ${saifName(scopes[scope].name)}\n`);
    const own = signalsIn.get(scope);
    if (own) {
      write(`${indent}  (NET\n`);
      for (const [signal] of groupBy(own, ({ name }) => name).values()) {
        signal.nets.forEach((net, bit) => write(`${indent}    (${saifName(bitName(signal, bit))} ${countsOf(net)})\n`));
      }
      write(`${indent}  )\n`);
    }
    for (const child of children.get(scope) ?? []) writeScope(child, `${indent}  `);
    write(`${indent})\n`);
  };
  write(
    `(SAIFILE\n(SAIFVERSION "2.0")\n(DIRECTION "backward")\n(DESIGN "${netlist.name.replace(/["\\\p{Cc}]/gu, '_')}")\n`,
  );
  write(`(PROGRAM_NAME "Gatewright")\n(DIVIDER / )\n(TIMESCALE 1 fs)\n(DURATION ${activity.duration})\n`);
  writeScope(ROOT_SCOPE, '');
  write(')\n');
}
