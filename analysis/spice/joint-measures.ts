import { type Devices, number, picoseconds, transistorLine } from '../../netlist/formats/spice/syntax.js';
import { GROUND, SUPPLY } from '../../netlist/technology/cmos/stages.js';
import { NARROW, type Simulate } from './device-measures.js';
import { TestCircuits } from './test-circuits.js';

/** In delays of an inverter: when the gate's edge starts and ends, and when a clock phase would be over. */
const [START, TURNED, READ] = [1, 2.5, 15];
const STEP = 1 / 8;

/** How far a transistor takes the joint behind it from the rail, as a share of the supply: the mean of both kinds. */
export async function measureJointSwing(devices: Devices, timeScale: number, simulate: Simulate): Promise<number> {
  const { volts } = devices.supply;
  const circuits = new TestCircuits(devices);
  const at = (time: number): string => picoseconds(time * timeScale);
  const [low, high] = ['0', number(volts)];
  const joints = (['down', 'up'] as const).map((side) => {
    const [gate, joint] = [circuits.newName(), `j0${side}`];
    const [rail, far, off, on] = side === 'down' ? [GROUND, SUPPLY, low, high] : [SUPPLY, GROUND, high, low];
    circuits.lines.push(`v${gate} ${gate} 0 pwl(0 ${off} ${at(START)} ${off} ${at(TURNED)} ${on})`);
    const shared = { kind: side === 'down' ? 'nmos' : 'pmos', width: NARROW } as const;
    circuits.lines.push(
      transistorLine(circuits.newName(), { ...shared, drain: far, gate, source: joint }, devices),
      transistorLine(circuits.newName(), { ...shared, drain: joint, gate: rail, source: rail }, devices),
    );
    circuits.lines.push(`.ic v(${joint})=${off}`);
    return circuits.measure(`find v(${joint}) at=${at(READ)}`);
  });
  const measured = await simulate(circuits, STEP * timeScale, (READ + 1) * timeScale);
  return (measured(joints[0]) + volts - measured(joints[1])) / 2 / volts;
}
