import { defineConfig, type Plugin } from "vite";

// Wherever the site is hosted, the browser itself then keeps the page from sending anything.
const POLICY = "connect-src 'none'; form-action 'none'; object-src 'none'; base-uri 'none'";

/** Browsers refuse modules and CORS requests on file:// pages, so the build uses neither. */
const staticPage: Plugin = {
  name: "static-page",
  apply: "build",
  transformIndexHtml: {
    order: "post",
    handler: (html) => ({
      html: html.replace('type="module"', "defer").replaceAll(" crossorigin", ""),
      tags: [{ tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } }],
    }),
  },
};

export default defineConfig({
  base: "./",
  plugins: [staticPage],
  build: {
    cssCodeSplit: false,
    modulePreload: false,
    chunkSizeWarningLimit: 1500,
    license: { fileName: "licenses.txt" },
    rolldownOptions: { output: { format: "iife" } },
  },
});
