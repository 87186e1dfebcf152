export interface Line {
  file: string;
  line: number;
}

export interface Labelled {
  /** `either` is not scored. */
  expect: 'finding' | 'silence' | 'either';
}

/** A call can span lines, and tools differ in which of them they point at. */
const reach = 3;

/** The sites that get a finding. Each finding counts for the nearest site within reach, if there is one. */
export function flaggedAmong<T extends Line>(sites: T[], findings: Line[]): Set<T> {
  return new Set(
    findings.flatMap(({ file, line }) => {
      const distance = (site: T): number => Math.abs(site.line - line);
      const near = sites.filter((site) => site.file === file && distance(site) <= reach);
      return near.sort((a, b) => distance(a) - distance(b)).slice(0, 1);
    }),
  );
}

/** How many of the faults are flagged, and how many of the sound cases. */
export function score<T extends Labelled>(cases: T[], flagged: Set<T>): string {
  const share = (expect: Labelled['expect']): string => {
    const labelled = cases.filter((each) => each.expect === expect);
    return `${labelled.filter((each) => flagged.has(each)).length} of ${labelled.length}`;
  };
  return `found ${share('finding')}, false alarms ${share('silence')}`;
}

/** A line for each case that the tool got wrong. */
export const mistakes = <T extends Labelled>(cases: T[], flagged: Set<T>, name: (each: T) => string): string[] =>
  cases
    .filter((each) => each.expect === (flagged.has(each) ? 'silence' : 'finding'))
    .map((each) => `  ${flagged.has(each) ? 'false alarm' : 'missed'}: ${name(each)}`);
