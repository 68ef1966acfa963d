import { expect, test } from 'vitest';
import { type Design, type Netlist, Simulator, checkEquivalence } from '../../index.js';
import { cellsDriving, groundPin, swapPins } from '../support/faults.js';
import { unit } from '../support/units.js';

/** Drops the last such stack or gate input. */
const drop =
  (name: RegExp, kind = /stack2/) =>
  (design: Design) =>
    groundPin(design, cellsDriving(design.gates, name, kind).at(-1) as number);

/** Crosses one pin between the last two such cells. */
const cross =
  (name: RegExp, kind: RegExp, pin = 0) =>
  (design: Design) => {
    const [first, second] = cellsDriving(design.gates, name, kind).slice(-2);
    return swapPins(design, [first, pin], [second, pin]);
  };

/** Swaps two pins of the last such cell. */
const swap = (name: RegExp, kind: RegExp, a: number, b: number) => (design: Design) => {
  const cell = cellsDriving(design.gates, name, kind).at(-1) as number;
  return swapPins(design, [cell, a], [cell, b]);
};

test.each([
  ['cam', 'a dropped comparator stack', drop(/entry29\.matchB\[2\]/)],
  ['cam', 'crossed tag rails', cross(/entry7\.matchA\[0\]/, /stack2/)],
  ['prefix-select', 'a dropped adder stack', drop(/level5\.adder30\./)],
  ['prefix-select', 'crossed adder inputs', cross(/level3\.adder17\./, /stack2/)],
  ['arbiter-select', 'a grounded request', drop(/tree3\.level1_cell6\.any/, /or4/)],
  ['arbiter-select', 'crossed requests', cross(/tree2\.level2_cell1\.grant/, /and/)],
  ['bank-enable', 'crossed counts', cross(/^en\[/, /nor2/)],
  ['bank-enable', 'a grounded input', drop(/nor4/, /nor4/)],
  ['tag-ram', 'a dropped read stack', drop(/port3\./)],
  ['tag-ram', 'a word line swapped with its data', swap(/entry20\.dst/, /sram/, 0, 1)],
  ['issue-queue', 'a dropped comparator stack in a late entry', drop(/entry30\.matchA\[3\]/)],
  ['issue-queue', 'a dropped adder stack', drop(/^select\.level5\.adder29\./)],
  ['issue-queue', 'a dropped tag RAM stack', drop(/^tag_ram\.port2\./)],
  ['issue-queue', 'set swapped with clear on a ready latch', swap(/wokenB_11/, /sr_latch/, 0, 1)],
  ['age-matrix', 'a dropped pull-down', drop(/row13\.unbeaten/, /stack/)],
  ['age-matrix', 'set swapped with clear', swap(/younger_21/, /sr_latch/, 0, 1)],
  ['predicated-regfile', 'a dropped read stack', drop(/array\.port5\./)],
  ['predicated-regfile', 'crossed evaluator inputs', cross(/entry9\.evaluator\./, /xor/)],
])('%s: %s is caught, with vectors that show it under real delays', async (name, _, plant) => {
  const faulty = plant(unit(name));
  const { verdict, counterexample } = await checkEquivalence(faulty);
  expect(verdict).toBe('different');
  const { vectors = [], differences = [] } = counterexample ?? {};
  expect(vectors.length).toBeLessThanOrEqual(24);
  const [gates, behaviour] = [faulty, faulty.behaviour as Netlist].map((side) =>
    vectors.reduce((sim, row) => sim.step(row), new Simulator(side)),
  );
  expect(gates.readBits(differences[0].output)).not.toBe(behaviour.readBits(differences[0].output));
});
