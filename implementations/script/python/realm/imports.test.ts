import { expect, test, vi } from "vitest";
import { sealImports } from "./imports.js";

test("an import that is not listed never runs, whatever a later Pyodide may add", () => {
  const wrapped = [
    "fd_read",
    "fd_write",
    "emscripten_resize_heap",
    "_gmtime_js",
    "_timegm_js",
    "ffi_call_js",
  ];
  const original = Object.assign(vi.fn(), { sig: "vi" });
  const imports = Object.fromEntries(
    [...wrapped, "fd_close", "__syscall_novel", "emscripten_run_script"].map((name) => [name, original]),
  );
  sealImports(imports, { emscripten: {}, host: vi.fn(), onGrowthRefused: vi.fn() });

  expect(imports.__syscall_novel()).toBe(-52);
  expect(imports.emscripten_run_script).toThrow("not available in the sandbox");
  expect(imports.emscripten_run_script.sig).toBe("vi");
  expect(original).not.toHaveBeenCalled();
  imports.fd_close();
  expect(original).toHaveBeenCalledOnce();
});
