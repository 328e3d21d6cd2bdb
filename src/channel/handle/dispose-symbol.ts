// Where `using` is not built in, as in older browsers, our classes and the code that compilers write for it must still
// agree on a symbol. This is the one that esbuild, Babel and Oxc fall back on; TypeScript's output wants it defined.
(Symbol as { dispose?: symbol }).dispose ??= Symbol.for("Symbol.dispose");
