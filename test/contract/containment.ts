import { ServiceRuntimeException } from "pienza";
import { describe, expect, test } from "vitest";
import { rejection } from "../support/domain.js";
import { useSubject } from "./subjects.js";

/** The call fails naming its component, others answer meanwhile, and the next call works. */
async function contained(running, operation) {
  const failure = rejection(running.subject[operation]());
  expect(await running.relay.echo("alive")).toBe("alive");
  const error = await failure;
  expect(error.component).toBe("Subject");
  expect(await running.subject.add(1, 2)).toBe(3);
  return error;
}

export function testDeadlines(definition) {
  describe("past its deadline", () => {
    const running = useSubject(definition, { timeout: "1s" });

    test.each(["loopInBuiltIn", "loopCatchingAll", "loopAfterWaiting", "idle"])(
      "%s is a TIMEOUT",
      async (operation) => {
        const error = await contained(running, operation);
        expect(error).toBeInstanceOf(ServiceRuntimeException);
        expect(error.code).toBe("TIMEOUT");
      },
    );

    test.runIf(/\.[jt]s$/.test(definition.file))("a toJSON that loops is a TIMEOUT", async () => {
      expect((await contained(running, "loopInJson")).code).toBe("TIMEOUT");
    });

    test("its logs arrive, and it restarts with fresh state and says so", async () => {
      await running.subject.count();
      running.logs.length = 0;
      expect((await contained(running, "spin")).code).toBe("TIMEOUT");
      expect(running.logs.map(({ text }) => text)).toEqual([
        "one",
        "two",
        "three",
        expect.stringContaining("fresh state"),
      ]);
      expect(await running.subject.count()).toBe(1);
    });
  });
}

export function testExhaustion(definition) {
  describe("out of room", () => {
    const running = useSubject(definition);

    test("keeping too much is MEMORY_LIMIT", async () => {
      expect((await contained(running, "hog")).code).toBe("MEMORY_LIMIT");
    });

    test.each(["recurse", "recurseThroughBuiltIn"])("%s is its own error, or CRASHED", async (operation) => {
      const { code, name } = await contained(running, operation);
      expect(code ?? name).toMatch(/^(CRASHED|RangeError|InternalError|RecursionError|SystemStackError)$/);
    });
  });
}
