// Runs the rule on two comments, as ESLint would.
const rule = require("./rule.cjs");

const comments = ["Adds two numbers", "and retruns thier sum"].map((value, index) => ({
  value,
  loc: { start: { line: index + 1, column: 0 } },
}));

const context = {
  sourceCode: { getAllComments: () => comments },
  report: ({ loc, message }) => console.log(`line ${loc.start.line}: ${message}`),
};
rule.create(context).Program();
