import { type BigIntStats, existsSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, posix, relative, resolve, sep } from 'node:path';
import { InputError, quote, shellWord } from '../../../netlist/errors.js';
import { withFile } from '../../../netlist/files.js';
import { fail } from '../errno.js';
import type { Warnings } from '../warnings.js';

/** What the guest takes the working folder's path to be, since the length of the real one would change its work. */
export const GUEST_FOLDER = '/working-folder';
const MOST_LINKS = 40;
/** The C library looks here by itself and does without. They are missing, with no warning, unless the user names them. */
const LIBRARY_FILES =
  /^\/(proc|sys|dev\/tty|etc\/localtime|usr\/(share|lib)\/(zoneinfo|locale)|usr\/lib\/([^/]+\/)?gconv)(\/|$)/;

/** `look` is to ask after a file without opening it, which the folders above a named one allow too. */
export type Purpose = 'look' | 'read' | 'write';

export interface Place {
  /** On the host, with no links or dots but perhaps a link at the end. */
  readonly path: string;
  /** Absent if the folder has no such entry. */
  readonly stats?: BigIntStats;
}

interface NamedFolder {
  readonly path: string;
  readonly isWritable: boolean;
  /** As the user spelled it, made absolute. */
  readonly spelled: string;
  /** Its absolute path as the guest would work it out from `GUEST_FOLDER`. */
  readonly guestPath: string;
}

const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
const slashed = (path: string): string => path.replaceAll(sep, '/');
const partsOf = (path: string): string[] => slashed(path.slice(parse(path).root.length)).split('/');

function realFolder(folder: string, shown: string, verb: string): string {
  const path = withFile(shown, verb, () => realpathSync.native(folder));
  if (!statSync(path).isDirectory())
    throw new InputError(`cannot ${verb} it: it is a file. Name its folder`, { file: shown });
  return path;
}

function statsOf(path: string): BigIntStats | undefined {
  return lstatSync(path, { bigint: true, throwIfNoEntry: false });
}

/** Turns the guest's paths into the host's, and keeps them inside the folders that the user named. */
export class Folders {
  /** The guest's current folder, on the host. */
  current: string;
  private readonly home: string;
  private readonly named: NamedFolder[];

  constructor(
    { cwd = '.', read = [], write = [] }: { cwd?: string; read?: readonly string[]; write?: readonly string[] },
    private readonly warnings: Warnings,
  ) {
    this.current = this.home = realFolder(cwd, cwd, 'run a program in');
    const name = (folder: string, isWritable: boolean): NamedFolder => {
      if (folder === '') throw new InputError(`--${isWritable ? 'write' : 'read'} needs the name of a folder`);
      const spelled = resolve(this.home, folder);
      const path = realFolder(spelled, folder, `let the program ${isWritable ? 'write in' : 'read'}`);
      return { path, isWritable, spelled, guestPath: posix.resolve(GUEST_FOLDER, slashed(folder)) };
    };
    this.named = [...['.', ...read].map((folder) => name(folder, false)), ...write.map((folder) => name(folder, true))];
  }

  allows(path: string, purpose: Purpose): boolean {
    return this.named.some((folder) => {
      if (isWithin(path, folder.path)) return purpose !== 'write' || folder.isWritable;
      return purpose === 'look' && (isWithin(folder.path, path) || isWithin(folder.spelled, path));
    });
  }

  /** Whether a folder can be removed or renamed: one that the user named, or above it, cannot. */
  holdsNamedFolder(path: string): boolean {
    return this.named.some((folder) => isWithin(folder.path, path));
  }

  guestPath(path: string): string {
    const folder = this.named.find((each) => isWithin(path, each.path));
    return folder ? posix.join(folder.guestPath, slashed(relative(folder.path, path))) : slashed(path);
  }

  /** Where a path starts on the host, and the steps from there. */
  private route(path: string, from: string): [start: string, steps: string[]] {
    if (!isAbsolute(path)) return [from, partsOf(path)];
    return this.aliasRoute(path) ?? [parse(path).root, partsOf(path)];
  }

  /** The guest takes its folder to be `GUEST_FOLDER`, so it makes ../data absolute as /data. This undoes that. */
  private aliasRoute(path: string): [start: string, steps: string[]] | undefined {
    const isHostPath = ({ path: real, spelled, guestPath }: NamedFolder): boolean =>
      (real !== sep && (isWithin(path, real) || isWithin(path, spelled))) ||
      (guestPath === spelled && isWithin(spelled, path));
    if (path === '/' || this.named.some(isHostPath)) return undefined;
    const aliases = this.named.toSorted((a, b) => b.guestPath.length - a.guestPath.length);
    const above = aliases.find(({ guestPath }) => isWithin(path, guestPath));
    if (above) {
      const steps = path.slice(above.guestPath.length).split('/');
      // The parent folder is the guest's root, and must not hide the host's.
      const isElsewhere = above.guestPath === '/' && steps.length > 1 && !existsSync(join(above.path, steps[0]));
      return isElsewhere ? undefined : [above.path, steps];
    }
    const below = aliases.find(({ guestPath }) => isWithin(guestPath, path));
    return below && [resolve(below.spelled, posix.relative(below.guestPath, path)), []];
  }

  /** Walks a path a step at a time as Linux does, and never through a folder that the guest cannot see. */
  find(path: string, purpose: Purpose, { from = this.current, follow = true, isQuiet = false } = {}): Place {
    if (path === '') fail('ENOENT');
    const refuse = (target: string): never => this.refuse(path, target, purpose, isQuiet);
    const [start, steps] = this.route(path, from);
    // A folder that is open may have been moved since, and a link put in its place.
    let here = parse(start).root;
    steps.unshift(...partsOf(start));
    for (let links = 0; steps.length > 0;) {
      const step = steps.shift() as string;
      const next = join(here, step);
      const isVisible = this.allows(next, 'look');
      const stats = isVisible ? statsOf(next) : this.outsideLink(next);
      const isLast = steps.every((rest) => rest === '');
      if (stats?.isSymbolicLink() && (follow || steps.length > 0)) {
        if (++links > MOST_LINKS) fail('ELOOP');
        const [root, parts] = this.route(readlinkSync(next), here);
        steps.unshift(...partsOf(root), ...parts);
        here = parse(root).root;
        continue;
      }
      if (!isVisible) refuse(join(next, ...steps));
      if (!stats && !isLast) fail('ENOENT');
      if (stats && steps.length > 0 && !stats.isDirectory()) fail('ENOTDIR');
      here = next;
    }
    if (!this.allows(here, purpose)) refuse(here);
    return { path: here, stats: statsOf(here) };
  }

  /** A link that lies outside may lead inside. */
  private outsideLink(path: string): BigIntStats | undefined {
    try {
      const stats = statsOf(path);
      return stats?.isSymbolicLink() ? stats : undefined;
    } catch {
      return undefined;
    }
  }

  refuse(asked: string, target: string, purpose: Purpose, isQuiet = false): never {
    if (purpose !== 'write' && LIBRARY_FILES.test(asked)) fail('ENOENT');
    const verb = purpose === 'write' ? 'write' : 'read';
    const flag = `--${verb} ${shellWord(this.shown(this.folderToName(target)))}`;
    if (!isQuiet)
      this.warnings.add(flag, `the program was not allowed to ${verb} ${quote(asked)}. To allow it, add ${flag}`);
    return fail('EACCES');
  }

  /** The nearest folder that exists, since only such a one can be named. */
  private folderToName(target: string): string {
    for (let path = target; ; path = dirname(path)) {
      try {
        const real = realpathSync.native(path);
        return statSync(real).isDirectory() ? real : dirname(real);
      } catch {
        if (path === dirname(path)) return path;
      }
    }
  }

  private shown(folder: string): string {
    if (!isWithin(folder, this.home)) return folder;
    return relative(this.home, folder).replace(/^-/, './-') || '.';
  }
}
