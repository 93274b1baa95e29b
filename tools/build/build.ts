// Builds dist/: the functions, the console, the client, the command line and the construct.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type BuildOptions, build, type OutputFile } from "esbuild";
import manifest from "../../package.json" with { type: "json" };
import { licencesOf } from "./licences.ts";
import { trimColdStart } from "./trim-cold-start.ts";

const root = join(import.meta.dirname, "../..");
const common = { absWorkingDir: root, bundle: true, write: false, format: "esm", target: "node20" } as const;

function lambda(name: string, entry = `functions/${name}.ts`): BuildOptions {
  return {
    entryPoints: { index: entry },
    outdir: `dist/functions/${name}`,
    outExtension: { ".js": ".mjs" },
    platform: "node",
    mainFields: ["module", "main"],
    splitting: true,
    minify: true,
    plugins: [trimColdStart],
  };
}

/** The api function serves whatever is in this folder, under /console/. */
const CONSOLE: BuildOptions = {
  entryPoints: ["ts", "css", "html"].map((extension) => `tools/console/console.${extension}`),
  outdir: "dist/functions/api/console",
  loader: { ".html": "copy" },
  target: "es2022",
  splitting: true,
  minify: true,
};

const CLIENT = { entryPoints: { client: "tools/client/index.ts" }, outdir: "dist", target: "es2022" };
const COMMONJS: BuildOptions = { format: "cjs", platform: "node", outExtension: { ".js": ".cjs" } };
const FOR_NODE: BuildOptions = {
  outdir: "dist",
  platform: "node",
  mainFields: ["module", "main"],
  // The rest is bundled, so that a library's later release cannot drop a Node version that we support.
  external: ["#bundle/*", ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })],
};

/** tsc's declarations count as CommonJS, which either kind of module may import. */
const TYPE_FILES = {
  "types/package.json": '{ "type": "commonjs" }\n',
  "client.d.ts": 'export * from "./types/tools/client/index.js";\n',
};

const TARGETS: BuildOptions[] = [
  lambda("api"),
  lambda("send"),
  lambda("reconcile"),
  lambda("simulator", "tools/simulator/lambda.ts"),
  CONSOLE,
  CLIENT,
  { ...CLIENT, ...COMMONJS },
  // The CDK is CommonJS, and so is a new CDK app. An ES module can import this too.
  {
    ...FOR_NODE,
    ...COMMONJS,
    entryPoints: { index: "infra/index.ts" },
    define: { "import.meta.dirname": "__dirname" },
  },
  {
    ...FOR_NODE,
    entryPoints: { cli: "tools/cli.ts" },
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
    splitting: true,
  },
];

/** Untouched if unchanged, and replaced in one step, so a build is safe beside a running server. */
function save({ path, contents }: Pick<OutputFile, "path" | "contents">): void {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  const draft = join(root, "dist", `.draft-${process.pid}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, contents, { mode: path.endsWith("cli.js") ? 0o755 : 0o644 });
  renameSync(draft, path);
}

const results = await Promise.all(
  TARGETS.map((target) => build({ ...common, ...target, write: false, metafile: true })),
);
const files = results.flatMap(({ outputFiles }) => outputFiles);
files.forEach(save);
const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
for (const [name, text] of Object.entries({ ...TYPE_FILES, "licences.txt": licencesOf(root, inputs) })) {
  save({ path: join(root, "dist", name), contents: Buffer.from(text) });
}

const current = new Set(files.map(({ path }) => path));
for (const name of readdirSync(join(root, "dist"), { recursive: true, encoding: "utf8" })) {
  const path = join(root, "dist", name);
  if (/\.[cm]?js$/.test(name) && !current.has(path)) rmSync(path, { force: true });
}
