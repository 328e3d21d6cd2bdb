import "../gen/test.missing.js";
