// An ES module with a default export, as tsc and Babel compile it.
Object.defineProperty(exports, "__esModule", { value: true });
const { Binding } = require("zirconia");
const { Echo } = require("./gen/example.echo.cjs");

exports.default = ([serverEnd]) => {
  new Binding(Echo, { echoString: ({ value }) => ({ response: `${value} from .js` }), sendString() {} }).bind(
    serverEnd,
  );
};
