const presets = [["@babel/preset-env", { targets: { node: "current" } }], "@babel/preset-typescript"];
const babel = { transform: { "\\.c?[jt]s$": ["babel-jest", { presets }] }, transformIgnorePatterns: [] };

// The tests start the workers of the CommonJS project.
const setUp = (displayName, settings) => ({
  displayName,
  rootDir: "..",
  roots: ["<rootDir>/jest"],
  cacheDirectory: "<rootDir>/.jest-cache",
  testRegex: "\\.test\\.js$",
  ...settings,
});

module.exports = {
  testTimeout: 60_000,
  projects: [
    setUp("default"),
    setUp("jsdom", { testEnvironment: "jsdom" }),
    setUp("babel", { ...babel, testRegex: "\\.test\\.ts$" }),
    setUp("modules", { testEnvironment: "jsdom", testRegex: "\\.test\\.mjs$" }),
  ],
};
