// Tiny netlists, written a cell a line, for cells and faults that the builder does not offer.
import type { CellType } from '../../netlist/cells.js';
import { getOrCreate } from '../../netlist/collections.js';
import { NetlistDraft } from '../../netlist/draft.js';
import { SHARED_NET, makePort } from '../../netlist/netlist.js';
import { inferClocks } from '../../netlist/passes/clocks.js';

export type SketchCell = [output: string, type: CellType, inputs: string, init?: number];

/** Names are separated by spaces. Cell c is on line c + 1 of `sketch.v`, and a net with several drivers is shared. */
export function sketch(inputs: string, outputs: string, cells: SketchCell[]) {
  const draft = new NetlistDraft('sketch', 'sketch.v');
  const nets = new Map<string, number>();
  const netOf = (name: string) => getOrCreate(nets, name, () => draft.addNet());
  const names = (text: string) => text.split(' ').filter(Boolean);
  draft.inputs = names(inputs).map((name) => makePort(name, [netOf(name)]));
  draft.outputs = names(outputs).map((name) => makePort(name, [netOf(name)]));
  cells.forEach(([output, type, pins, init], cell) => {
    if (cells.filter(([other]) => other === output).length > 1) draft.netKind[netOf(output)] = SHARED_NET;
    draft.addCell(type, names(pins).map(netOf), netOf(output), { init, line: cell + 1 });
  });
  for (const [name, net] of nets) draft.signals.push({ name, scope: 0, nets: [net] });
  return inferClocks(draft.finish());
}
