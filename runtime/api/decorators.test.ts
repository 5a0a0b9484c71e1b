import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import * as decorators from "./decorators.js";

const FILE = fileURLToPath(new URL("./user.ts", import.meta.url)).replaceAll("\\", "/");
const SOURCE = `import { Destroy, Init, Property, Reference, Scope, Service } from "./decorators.js";
import * as sca from "./decorators.js";
interface Till {}
const Till = Symbol();
@Service(Till) @sca.Callback(Till) @sca.Constructor("a", "b") @sca.EagerInit @sca.Remotable
@sca.ConversationAttributes({ maxAge: "1 hour" }) @sca.AllowsPassByReference
class Full {
  @sca.Callback client!: Till;
  @sca.Context() context!: object;
  @sca.ComponentName name = "";
  @sca.Constructor("a") static make(a: string) {}
  @sca.OneWay @sca.EndsConversation() close() {}
}
@Service class Bare {}
@Service("A", "B") @Scope("COMPOSITE")
export class Cart extends Bare {
  @Reference private tax!: { rate(): Promise<number> };
  @Reference({ name: "log", required: false }) audit?: object;
  @Property("zone") region = "EU";
  @Property() set limit(value: number) {}
  @Reference setStock(stock: object) {}
  @Init async start() {}
  @Destroy() stop() {}
}
// @ts-expect-error
@Scope("FOREVER") class Wrong {}
`;

test.each([true, false])(
  "a class type-checks and runs with experimentalDecorators %s",
  (experimentalDecorators) => {
    const options = { experimentalDecorators, strict: true, target: ts.ScriptTarget.ES2022, types: [] };
    const checked = { ...options, lib: ["lib.es2022.d.ts"], module: ts.ModuleKind.NodeNext };
    const host = ts.createCompilerHost(checked);
    host.readFile = (path) => (path === FILE ? SOURCE : ts.sys.readFile(path));
    const program = ts.createProgram([FILE], checked, host);
    const faults = program.getSemanticDiagnostics(program.getSourceFile(FILE));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);

    const exports = {};
    const script = ts.transpile(SOURCE, { ...options, module: ts.ModuleKind.CommonJS });
    new Function("exports", "require", script)(exports, () => decorators);
    expect(new exports.Cart().region).toBe("EU");
  },
);
