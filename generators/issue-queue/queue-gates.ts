import {
  type Bit,
  type Bus,
  LOW,
  and,
  at,
  block,
  connect,
  driver,
  latch,
  named,
  not,
  or,
  pathGroup,
  range,
  terminal,
  wire,
} from '../../rtl/index.js';
import { bankEnables, exceeds } from './bank-enable.js';
import { phi1, phi2 } from './phases.js';
import { type SelectPlan, type Selection, prefixSelect, zeroCount } from './prefix-sum.js';
import type { QueueInputs, QueueOutputs, QueueParameters } from './queue-ports.js';
import { storeRows, writeWordLines } from './row-store.js';
import { ramPlan, readPorts } from './tag-ram.js';
import { broadcastPosition, requestsOf, wakeupArray, wakeupPlan } from './wakeup.js';

const PAYLOAD_BANK_SIZE = 16;

/** Builds a gate in each row, skipping the bits that can never rise. */
function perRow(bits: Bus, rowHeight: number, build: (bit: Bit, row: number) => Bit): Bus {
  return bits.map((bit, row) => (bit === LOW ? LOW : at({ y: row * rowHeight }, () => build(bit, row))));
}

/** Lane k takes the k-th free entry, found by a second prefix sum that evaluates between the phases. */
function allocate(wanted: readonly Bit[], occupied: Bus, plan: SelectPlan): { accepted: Bus[]; allocated: Bus[] } {
  const free = named(
    'free',
    perRow(occupied, plan.rowHeight, (bit) => not(bit)),
  );
  const { grants, sums, edge } = block('find_free', () => prefixSelect(free, plan));
  return at({ x: edge }, () => ({
    accepted: wanted.map((asks, lane) => [and(asks, exceeds(sums[sums.length - 1], lane))]),
    allocated: wanted.map((asks, lane) => {
      const line = driver(asks);
      return perRow(grants[lane], plan.rowHeight, (offered) => and(offered, line));
    }),
  }));
}

/** For each port, an enable for each bank of the tag RAM, made from the sums at the bank's two ends. */
function tagRamEnables({ sums }: Selection, bankSize: number, rowHeight: number): Bus[] {
  const width = sums[0].length;
  const byBank = range(Math.ceil(sums.length / bankSize)).map((bank) => {
    const last = Math.min(sums.length, (bank + 1) * bankSize) - 1;
    const before = bank === 0 ? zeroCount(width) : sums[bank * bankSize - 1];
    return at({ y: last * rowHeight }, () => {
      const enables = block('tag_ram', () =>
        block(`enable${bank}`, () => named('en', bankEnables(before, sums[last]))),
      );
      return block('connection', () => named(`enableLine${bank}`, driver(enables)));
    });
  });
  return range(width).map((port) => byBank.map((enables) => enables[port]));
}

/**
 * The queue of Yamaguchi, Kora and Ando, "Delay Evaluation of Issue Queue in Superscalar Processors with Banking Tag
 * RAM and Correct Critical Path Identification". From left to right stand the tag RAM, wakeup, select and the
 * payload RAM, all with one row height. Dispatch, which the paper leaves out, lies in a plane of its own.
 */
export function queueGates(inputs: QueueInputs, size: QueueParameters): QueueOutputs {
  const { entries, width, topology, layout, bankSize = entries } = size;
  const plan = wakeupPlan(size, layout);
  const { rowHeight } = plan;
  const selectPlan = (precharge: Bit): SelectPlan => ({ width, topology, rowHeight, precharge });
  const selectX = 2 * plan.sourceWidth;

  const occupied = wire(entries);
  const release = wire(entries);
  const { accepted, allocated } = block('dispatch', () => allocate(inputs.valid, occupied, selectPlan(phi1())));
  const writeLines = block('dispatch', () => writeWordLines(allocated, rowHeight));
  const wakeup = wakeupArray(inputs, { write: allocated, writeLines, release }, plan);
  connect(occupied, wakeup.valid);

  // Latched like the ready flags, so that requests hold still for as long as select evaluates.
  const allow = (may: Bit, row: number): Bit => latch(and(may, not(inputs.kill[row])), phi2());
  const allowed = at({ x: selectX }, () =>
    block('flush', () => named('allowed', perRow(inputs.mayIssue, rowHeight, allow))),
  );
  const requests = requestsOf(wakeup, plan, allowed);
  const selection = at({ x: selectX }, () => block('select', () => prefixSelect(requests, selectPlan(phi2()))));
  const atSelectEdge = <T>(build: () => T): T => at({ x: selectX + selection.edge }, build);
  const driveGrants = (name: string): Bus[] =>
    selection.grants.map((rows, port) =>
      named(
        `${name}${port}`,
        perRow(rows, rowHeight, (granted) => driver(granted)),
      ),
    );

  const tagPlan = ramPlan(width, bankSize, layout);
  const grantLines = atSelectEdge(() => block('connection', () => driveGrants('grantLine')));
  const enables = bankSize < entries ? atSelectEdge(() => tagRamEnables(selection, bankSize, rowHeight)) : undefined;
  const [destinations, tags] = at({ x: -size.tagBits * tagPlan.cellWidth }, () =>
    block('tag_ram', () => {
      const rows = storeRows('dst', writeLines, inputs.dst, tagPlan);
      return [rows, readPorts(rows, grantLines, tagPlan, enables)];
    }),
  );

  // The outputs end at the tag latches, so that a trip from a broadcast to an issued tag is the whole loop.
  const toTagLatch = (bit: Bit, from: { x: number; y: number }, column: number): Bit => {
    const line = at(from, () => driver(bit));
    return at(broadcastPosition(plan, column), () => terminal(line));
  };
  const lastSum = { x: selectX + selection.edge, y: (entries - 1) * rowHeight };
  const used = at(lastSum, () =>
    block('select', () => range(width).map((port) => exceeds(selection.sums[entries - 1], port))),
  );
  const { issuedTag, issuedValid } = block('connection', () => ({
    issuedTag: tags.map((tag) =>
      tag.map((bit, column) =>
        toTagLatch(bit, { x: (column - size.tagBits) * tagPlan.cellWidth, y: plan.driverRow * rowHeight }, column),
      ),
    ),
    issuedValid: used.map((bit) => [toTagLatch(bit, lastSum, size.tagBits)]),
  }));

  const payloadPlan = ramPlan(width, PAYLOAD_BANK_SIZE, layout);
  const [payloads, payloadLines, issuedPayload] = atSelectEdge(() =>
    block('payload_ram', () => {
      const rows = storeRows('payload', writeLines, inputs.payload, payloadPlan);
      const lines = driveGrants('readLine');
      return [rows, lines, readPorts(rows, lines, payloadPlan)];
    }),
  );
  const leaves = (killed: Bit, row: number): Bit =>
    driver(or(killed, ...payloadLines.map((lines) => lines[row]).filter((line) => line !== LOW)));
  connect(
    release,
    atSelectEdge(() => block('flush', () => named('leaving', perRow(inputs.kill, rowHeight, leaves)))),
  );

  pathGroup('loop', { from: [...inputs.bcastTag, ...inputs.bcastValid], to: [...issuedTag, ...issuedValid] });
  pathGroup('dispatch', { to: [...wakeup.cells, ...destinations, ...payloads, ...accepted] });
  pathGroup('flush', { from: [inputs.kill] });
  return { accepted, allocated, grant: selection.grants, issuedValid, issuedTag, issuedPayload };
}
