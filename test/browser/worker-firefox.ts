// Playwright drives only its own build of Firefox, so a page in the system's has to post its results.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";

const folders = (process.env.PATH ?? "").split(delimiter);

/** Undefined if Firefox is not installed. */
export const FIREFOX =
  process.env.FIREFOX ??
  ["firefox-esr", "firefox"].flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);

/** Shows the page in headless Firefox until the test ends. */
export function openInFirefox(url: string) {
  const profile = mkdtempSync(join(tmpdir(), "zirconia-firefox-"));
  const { hostname, port } = new URL(url);
  // Firefox's own requests go to the page's server, which is no proxy, so nothing leaves this machine.
  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": hostname,
    "network.proxy.http_port": Number(port),
    "network.proxy.ssl": hostname,
    "network.proxy.ssl_port": Number(port),
    "network.proxy.allow_bypass": false,
    "network.proxy.failover_direct": false,
    "network.dns.disabled": true,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "browser.aboutwelcome.enabled": false,
  };
  const lines = Object.entries(preferences).map((pair) => `user_pref(${pair.map((part) => JSON.stringify(part))});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const env = { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: "1" };
  const firefox = spawn(FIREFOX, ["--headless", "--no-remote", "--profile", profile, url], { env, stdio: "ignore" });
  const exited = once(firefox, "exit");
  onTestFinished(async () => {
    firefox.kill();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });
}
