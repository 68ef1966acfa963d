import { InputError } from '../../netlist/errors.js';
import { defineUnit, flag, integer, oneOf } from '../../rtl/index.js';
import {
  plainBehaviour,
  predicatedBehaviour,
  regfileAssumptions,
  regfileCorrespondence,
  regfileInvariants,
} from './regfile-behaviour.js';
import { plainGates, predicatedGates } from './regfile-gates.js';
import { isPredicated, regfileInputs, storedEntries } from './regfile-ports.js';

export const predicatedRegfileUnit = defineUnit({
  name: 'predicated-regfile',
  summary: 'register file with a predicated shadow value in every entry',
  parameters: {
    entries: integer({ min: 1, max: 256, default: 32, about: 'registers' }),
    bits: integer({ min: 1, max: 64, default: 32, about: 'bits in a register' }),
    readPorts: integer({ min: 1, max: 16, default: 8, about: 'reads a cycle' }),
    writePorts: integer({ min: 1, max: 8, default: 4, about: 'writes a cycle' }),
    conditions: integer({ min: 1, max: 8, default: 4, about: 'branch conditions that a predicate can mention' }),
    predicated: flag(true, 'false gives a plain register file to compare with'),
    zeroRegister: flag(false, 'entry 0 reads zero and ignores writes'),
    evaluation: oneOf(['eager', 'lazy'], 'a predicate fails at its first wrong condition, or once all are known'),
  },
  refine({ entries, zeroRegister }) {
    if (zeroRegister && entries < 2) throw new InputError("with zeroRegister, entries must be from 2 to 256, not '1'");
  },
  inputs: regfileInputs,
  gates: (inputs, size) => (isPredicated(inputs) ? predicatedGates(inputs, size) : plainGates(inputs, size)),
  behaviour: (inputs, size) =>
    isPredicated(inputs) ? predicatedBehaviour(inputs, size) : plainBehaviour(inputs, size),
  assume: regfileAssumptions,
  invariants: regfileInvariants,
  correspondence: regfileCorrespondence,
  estimates(size) {
    // A custom cell has two inverters, a two-transistor stack for each read port and a pass device for each write.
    const perBit = (4 + 2 * size.readPorts + size.writePorts) * (size.predicated ? 2 : 1);
    return { 'custom-cell transistors in the data array': storedEntries(size).length * size.bits * perBit };
  },
});
