const GEN = "npm run --silent gen";

/** The kinds of project, each named after its folder in template/, with the scripts that differ between them. */
export const TEMPLATES = {
  realm: {
    start: `${GEN} && zirconia run meta/realm.cml --start echo_client`,
    check: `${GEN} && tsc && zirconia routes meta/realm.cml`,
  },
  worker: { start: `${GEN} && tsx src/main.ts`, check: `${GEN} && tsc` },
} as const;

export type Template = keyof typeof TEMPLATES;

export function scriptsOf(template: Template): Record<string, string> {
  return { gen: "zirconia gen fidl --out gen", ...TEMPLATES[template], test: `${GEN} && tsx --test test/*.test.ts` };
}
