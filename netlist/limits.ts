/** Sizes past which input is refused. docs/formats.md lists them for users. */
export const LIMITS = {
  fileBytes: 256 * 2 ** 20,
  cells: 5_000_000,
  moduleInstances: 2_000_000,
  nets: 12_000_000,
  expressionDepth: 256,
  busWidth: 65_536,
  fanIn: 4096,
  blockDepth: 64,
  nameLength: 1024,
} as const;
