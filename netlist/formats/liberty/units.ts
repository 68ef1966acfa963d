import { quote } from '../../errors.js';
import { childOf, faultAt } from './attributes.js';
import type { Statement } from './syntax.js';

/** What one of the file's units is in ours: ps, fF, kΩ, V, nW and fJ. A kΩ times a fF is a ps. */
export interface Units {
  readonly time: number;
  readonly capacitance: number;
  readonly resistance: number;
  readonly voltage: number;
  readonly leakage: number;
  readonly energy: number;
}

const PREFIX_EXPONENTS: Record<string, number> = { f: -15, p: -12, n: -9, u: -6, m: -3, '': 0, k: 3 };

export function readUnits(library: Statement): Units {
  const scale = (name: string, symbol: string, ourPrefix: string, otherwise: number): number => {
    const attribute = childOf(library, name);
    if (!attribute) return otherwise;
    const text = attribute.values.join('').replace(/\s/g, '');
    const [, count, prefix] = new RegExp(`^([\\d.]{1,24})([fpnumk]?)${symbol}$`).exec(text.toLowerCase()) ?? [];
    if (!(Number(count) > 0)) throw faultAt(attribute, `${quote(text)} is no ${name}`);
    return Number(count) * 10 ** (PREFIX_EXPONENTS[prefix] - PREFIX_EXPONENTS[ourPrefix]);
  };
  const capacitance = scale('capacitive_load_unit', 'f', 'f', 1000);
  const voltage = scale('voltage_unit', 'v', '', 1);
  return {
    time: scale('time_unit', 's', 'p', 1000),
    capacitance,
    resistance: scale('pulling_resistance_unit', 'ohm', 'k', 1),
    voltage,
    leakage: scale('leakage_power_unit', 'w', 'n', 1),
    energy: capacitance * voltage ** 2,
  };
}
