import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.GATEWRIGHT_SEED ?? 20120901), numRuns: 100 });
