// The entry of the bundle's second part: the routes that a refund does not need. One entry keeps
// the code that they share with it in few files, each of which a cold start must open.
export * from "./console-files.ts";
export * from "./form-routes.ts";
export * from "./openapi.ts";
export * from "./operator-routes.ts";
export * from "./owed-routes.ts";
export * from "./report-routes.ts";
export * from "./sale-routes.ts";
