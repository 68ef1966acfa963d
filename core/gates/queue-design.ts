// Which netlist can stand for a core's issue queue.
import { issueQueueUnit } from '../../generators/issue-queue/issue-queue.js';
import { range } from '../../netlist/collections.js';
import { InputError, quote } from '../../netlist/errors.js';
import { type ParameterValues, parseParameters } from '../../netlist/parameters.js';
import { type Design, describeSettings, isAuto } from '../../netlist/unit.js';
import type { QueueShape } from '../queues/queue.js';
import type { Loop } from './period.js';
import { type PortWidths, checkPorts } from './ports.js';

const SIZES = ['entries', 'width', 'tagBits', 'payloadBits'] as const;
/** These may be larger than the core needs. Their upper bits are then 0. */
const FIELDS: readonly string[] = ['tagBits', 'payloadBits'];

const sizesOf = (shape: QueueShape): ParameterValues => Object.fromEntries(SIZES.map((name) => [name, shape[name]]));

/** Each port once for each lane, numbered from 0. */
function inLanes(lanes: number, widths: Record<string, number>): Record<string, number> {
  return Object.fromEntries(
    Object.entries(widths).flatMap(([name, width]) => range(lanes).map((lane) => [`${name}${lane}`, width])),
  );
}

/** Outputs go from cause to effect, so that a mismatch names the one nearest to the fault. */
function queuePorts({ entries, width, tagBits: tag, payloadBits: payload }: QueueShape): PortWidths {
  const lane = { valid: 1, srcA: tag, rdyA: 1, srcB: tag, rdyB: 1, dst: tag, payload, bcastTag: tag, bcastValid: 1 };
  return {
    inputs: { ...inLanes(width, lane), kill: entries, mayIssue: entries },
    outputs: inLanes(width, {
      allocated: entries,
      accepted: 1,
      grant: entries,
      issuedValid: 1,
      issuedTag: tag,
      issuedPayload: payload,
    }),
  };
}

export function queueLoop({ width }: QueueShape): Loop {
  return {
    from: Object.keys(inLanes(width, { bcastTag: 0, bcastValid: 0 })),
    to: Object.keys(inLanes(width, { issuedTag: 0, issuedValid: 0 })),
  };
}

/** The core's sizes together with the user's parameters, which may not contradict them. */
export function parametersFor(shape: QueueShape, given: ParameterValues = {}): ParameterValues {
  for (const name of SIZES.filter((each) => Object.hasOwn(given, each))) {
    const [value, needed, isField] = [given[name], shape[name], FIELDS.includes(name)];
    if (isField ? Number(value) >= needed : Number(value) === needed) continue;
    const rule = isField ? `at least ${needed}` : `${needed}`;
    throw new InputError(
      `${name} follows the core's configuration, so it must be ${rule}, not ${quote(String(value))}`,
    );
  }
  return { ...sizesOf(shape), ...given };
}

export function generatedQueue(shape: QueueShape, given: ParameterValues = {}): Design {
  const parameters = parametersFor(shape, given);
  try {
    parseParameters(issueQueueUnit.parameters, sizesOf(shape));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const queue = describeSettings(sizesOf(shape));
    throw new InputError(`the issue-queue unit cannot be built for this core (${queue}): ${error.message}`);
  }
  const automatic = Object.keys(given).find((name) => isAuto(given[name]));
  if (automatic) throw new InputError(`${automatic} is auto, which loadDesign chooses: give its design instead`);
  return issueQueueUnit.elaborate(parameters);
}

/** Returns the ports of a design that fits the core, and refuses any other. */
export function fittedPorts(design: Design, needed: QueueShape): PortWidths {
  const widthOf = (port: string): number => design.gates.inputs.find(({ name }) => name === port)?.width ?? 0;
  const ports = queuePorts({
    ...needed,
    tagBits: Math.max(needed.tagBits, widthOf('srcA0')),
    payloadBits: Math.max(needed.payloadBits, widthOf('payload0')),
  });
  checkPorts(design, ports, `issue-queue with ${describeSettings(sizesOf(needed))}`);
  return ports;
}
