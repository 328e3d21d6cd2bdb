// Shows that the time of a lookup does not grow with the catalogue: each figure is a ratio within this one run.
import { Lookup } from "zirconia/intl";

const SIZES = [100, 10_000, 200_000];
/** The same number of ids is asked for at each size, spread evenly over the catalogue. */
const PROBES = 100;
const PASSES = 2000;
const ROUNDS = 9;

interface Subject {
  readonly lookup: Lookup;
  readonly translated: readonly bigint[];
  readonly untranslated: readonly bigint[];
}

function subject(size: number): Subject {
  const ids = Array.from({ length: size * 2 }, (_, index) => BigInt.asUintN(64, BigInt(index) * 0x9e3779b97f4a7c15n));
  const messages = (some: bigint[]): Record<string, string> => Object.fromEntries(some.map((id) => [id, "Row %1$d"]));
  const catalogues = [
    { locale_id: "fr", source_locale_id: "en", messages: messages(ids.slice(0, size)) },
    { locale_id: "en", messages: messages(ids) },
  ];
  const made = Lookup.create(["fr-CA"], { catalogues });
  if (!made.ok) throw new Error(made.reason);
  const probes = ids.filter((_, index) => index % (size / PROBES) === 0);
  return { lookup: made.value, translated: probes.slice(0, PROBES), untranslated: probes.slice(PROBES) };
}

function nanosecondsPerLookup(lookup: Lookup, ids: readonly bigint[]): number {
  const start = performance.now();
  for (let pass = 0; pass < PASSES; pass++) {
    for (const id of ids) if (!lookup.string(id).ok) throw new Error(`Message ${id} is missing`);
  }
  return ((performance.now() - start) * 1e6) / (PASSES * ids.length);
}

const subjects = SIZES.map(subject);
for (const path of ["translated", "untranslated"] as const) {
  // Rounds take the sizes in turn, so that a busy moment hits them all; the fastest round counts.
  const rounds = Array.from({ length: ROUNDS }, () =>
    subjects.map((each) => nanosecondsPerLookup(each.lookup, each[path])),
  );
  const best = SIZES.map((_, index) => Math.min(...rounds.map((round) => round[index] ?? Infinity)));
  console.log(path === "translated" ? "Found in the first locale" : "Found after falling back");
  for (const [index, time] of best.entries()) {
    const ratio = (time / (best[0] ?? time)).toFixed(2);
    console.log(`${String(SIZES[index]).padStart(8)} messages  ${time.toFixed(0).padStart(4)} ns  ${ratio}x`);
  }
}
