// Runs a component that is written in TypeScript under plain Node: on a thread, and then inline.
import { RealmBuilder } from "zirconia/testing";
import { Echo } from "./gen/example.echo.js";

for (const inline of [false, true]) {
  await using realm = await new RealmBuilder()
    .addChild("server", "meta/server.cml")
    .addRoute({ protocol: Echo, from: "#server", to: "parent" })
    .build({ inline });
  const { response } = realm.exposed.connectSync(Echo).echoString({ value: "hello" });
  await realm.stop("server");
  console.log(response);
}
