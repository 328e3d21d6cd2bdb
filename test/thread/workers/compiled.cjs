Object.defineProperty(exports, "__esModule", { value: true });
exports.default = (_handles, code) => {
  process.exitCode = code;
};
