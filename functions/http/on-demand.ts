// The routes that asking for a refund does not need, which are loaded on first use. They share one entry
// so that the bundler splits their common code into few files, since a cold start must open each of those.
export * from "./console-files.ts";
export * from "./decision-routes.ts";
export * from "./form-routes.ts";
export * from "./openapi.ts";
export * from "./operator-routes.ts";
export * from "./report-routes.ts";
export * from "./sale-routes.ts";
