// An ESLint rule that checks the spelling of comments. A rule cannot await, so it makes a blocking call to a worker.
const { join } = require("node:path");
const { startWorkerSync } = require("zirconia/worker");
const { Speller } = require("./gen/examples.spelling.cjs");

// The worker needs no closing: while it is idle, it does not keep the linter's process alive.
const speller = startWorkerSync(Speller, join(__dirname, "worker.mjs"), {
  args: { dictionary: join(__dirname, "words.txt") },
});

module.exports = {
  meta: { type: "suggestion", schema: [] },
  create: (context) => ({
    Program() {
      for (const { value, loc } of context.sourceCode.getAllComments()) {
        const { unknown } = speller.findUnknown({ words: value.match(/\p{L}+/gu) ?? [] });
        for (const word of unknown) context.report({ loc, message: `"${word}" is not in the dictionary.` });
      }
    },
  }),
};
