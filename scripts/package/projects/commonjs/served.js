const { serve } = require("zirconia/worker");
const { Echo } = require("./gen/example.echo.cjs");

serve(Echo, {
  echoString({ value }) {
    if (value === "crash") throw new RangeError("asked to crash");
    return { response: `${value} from serve` };
  },
  sendString() {},
});
