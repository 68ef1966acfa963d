import type { z } from 'zod';
import type { Technology } from '../../netlist/delays.js';
import type { ParameterSchemas, ParameterValues } from '../../netlist/parameters.js';
import type { Progress } from '../../netlist/progress.js';
import type { Chart } from './plot.js';

/** One number of ours, beside the published one if there is one. */
export interface Figure {
  /** What was measured, such as one size of a circuit. It is a line of the printed table. */
  readonly subject: string;
  /** Which of its properties. It is a column of the printed table. */
  readonly quantity: string;
  readonly measured: number;
  readonly published?: number;
  /** Errors are differences for `%` and for counts, which are in `rows`, and percentages for any other unit. */
  readonly unit: string;
  /** Whether the calibration was fitted on this subject. */
  readonly role?: 'fitted' | 'predicted';
  /** False if it rests on a search that ran out of time. */
  readonly exact?: boolean;
  /** Where `measured` is only a lower bound. */
  readonly upperBound?: number;
  readonly note?: string;
}

export interface Section {
  readonly title: string;
  /** How to read the table. */
  readonly caption?: string;
  readonly figures: readonly Figure[];
}

/** A published claim, and whether this run bears it out. */
export interface Finding {
  readonly claim: string;
  readonly matches: boolean;
  readonly detail: string;
}

export interface Observations {
  readonly sections: readonly Section[];
  readonly findings: readonly Finding[];
  /** The panels of the plot, row by row. */
  readonly charts: readonly (readonly Chart[])[];
  readonly notes?: readonly string[];
  /** Time ran out on the study's main figures, and not only on some at the side. */
  readonly isUndecided?: boolean;
}

export interface StudyContext {
  readonly technology: Technology;
  /** The most seconds for any one search. */
  readonly timeout: number;
  readonly onProgress: (progress: Progress) => void;
}

export interface Study<Parameters = ParameterValues> {
  readonly name: string;
  readonly summary: string;
  /** The authors and title of the work that it compares with. */
  readonly source: string;
  readonly parameters: ParameterSchemas;
  run(parameters: Parameters, context: StudyContext): Promise<Observations>;
}

export function defineStudy<Schemas extends ParameterSchemas>(
  study: Study<{ readonly [Name in keyof Schemas]: z.output<Schemas[Name]> }> & { readonly parameters: Schemas },
): Study {
  return study as Study;
}
