// Prints each export that `require` and `import` give as different values.
const { name, exports: entries } = require("zirconia/package.json");

for (const path of Object.keys(entries).filter((path) => !path.endsWith(".json"))) {
  const specifier = name + path.slice(1);
  const required = require(specifier);
  import(specifier).then((imported) => {
    for (const key of Object.keys(imported)) if (imported[key] !== required[key]) console.log(specifier, key);
  });
}
