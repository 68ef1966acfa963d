import { INVERTER, TRISTATE, freeType, gateType } from '../../cells.js';
import { getOrCreate } from '../../collections.js';
import type { CellAttributes, NetlistDraft } from '../../draft.js';
import { X } from '../../logic.js';
import { CONSTANT_NETS, SHARED_NET, netsOfPorts } from '../../netlist.js';

/** A `pullup`, a `pulldown`, or the pull of a `tri0` or `tri1` net. */
export interface Pull {
  readonly net: number;
  readonly level: number;
  readonly where: CellAttributes;
}

/**
 * There are no strengths, so a pull becomes a constant where nothing else drives its net, and among tri-state drivers
 * one more, which is on while they are all off. Any other driver overrides it.
 */
export function addPulls(draft: NetlistDraft, pulls: readonly Pull[]): void {
  const byNet = new Map<number, Pull & { drivers: number[] }>();
  for (const pull of pulls) {
    const first = getOrCreate(byNet, draft.canonical(pull.net), () => ({ ...pull, drivers: [] }));
    if (first.level !== pull.level) byNet.set(draft.canonical(pull.net), { ...first, level: X });
  }
  for (const net of netsOfPorts(draft.inputs)) byNet.delete(draft.canonical(net));
  for (let cell = 0; cell < draft.cellCount; cell++)
    byNet.get(draft.canonical(draft.cellAt(cell).output))?.drivers.push(cell);

  for (const [net, { level, where, drivers }] of byNet) {
    const cells = drivers.map((cell) => draft.cellAt(cell));
    if (net < CONSTANT_NETS || cells.some(({ type }) => type.role !== 'tristate')) continue;
    if (cells.length === 0 && level !== X) {
      draft.join(net, level);
      continue;
    }
    const gate = (type: typeof INVERTER, inputs: readonly number[]): number => {
      const output = draft.addNet();
      draft.addCell(freeType(type), inputs, output, where);
      return output;
    };
    const off = cells.map(({ type: { control = 0, isActiveLow }, inputs }) =>
      isActiveLow ? inputs[control] : gate(INVERTER, [inputs[control]]),
    );
    const allOff = off.length > 1 ? gate(gateType('and', off.length), off) : (off[0] ?? 1);
    draft.addCell(freeType(TRISTATE), [level === X ? draft.addNet() : level, allOff], net, where);
    draft.netKind[net] = SHARED_NET;
  }
}
