const { Echo } = require("../gen/example.echo.cjs");

module.exports = function main({ outgoing }) {
  outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: `${value} from a realm` }), sendString() {} });
};
