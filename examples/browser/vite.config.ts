import { defaultClientConditions, defineConfig } from "vite";

export default defineConfig({
  // Only in this repository, where "zirconia" means src/. Your own project needs no setting.
  resolve: { conditions: ["zirconia-source", ...defaultClientConditions] },
  preview: {
    host: "127.0.0.1",
    headers: { "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:" },
  },
});
