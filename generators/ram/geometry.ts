// Cell sizes in lambda, from Sakai's thesis「ランダム並びの発行キューにおける命令再配置によるプロセッサの性能向上」.

/** The height of one row of an array with this many ports. */
export function rowHeight(ports: number): number {
  return Math.max(28 + 14.5 * ports, 18.5 * ports);
}

export function ramCellWidth(ports: number): number {
  return 54 + 20 * ports;
}

export function camCellWidth(ports: number): number {
  return 67 + 26 * ports;
}

/** The transistor width, in lambda, of a gate inside an array's cell. */
export const SMALLEST_GATE = 4;
