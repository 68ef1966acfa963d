/** Sizes past which a Liberty file, or one cell of it, is refused. docs/liberty.md lists them for users. */
export const LIBERTY_LIMITS = {
  /** Statements and their values together, in one cell or outside all cells. */
  items: 8_000_000,
  stringLength: 16_000_000,
  nesting: 64,
  expressionLength: 4096,
  functionInputs: 12,
  storageInputs: 8,
  tristateInputs: 6,
  cellPins: 256,
  stateTableRows: 1024,
  tableValues: 65_536,
} as const;
