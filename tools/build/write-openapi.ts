import { writeFileSync } from "node:fs";
import { openApiDocument } from "../../functions/http/openapi.ts";
import { ROUTES } from "../../functions/http/routes.ts";

writeFileSync(
  new URL("../../docs/openapi.json", import.meta.url),
  `${JSON.stringify(openApiDocument(ROUTES), null, 2)}\n`,
);
