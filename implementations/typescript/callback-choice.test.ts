import { NoRegisteredCallbackException, ServiceRuntimeException } from "pienza";
import { describe, expect, test } from "vitest";
import { apart, IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { rejection } from "../../test/support/domain.js";

const files = {
  "classes.ts": `${IMPORTS}
    import { NoRegisteredCallbackException } from "pienza";
    interface Listener { done(text: string): Promise<unknown> }
    /** @Callback(Listener) */
    interface Bakery { bake(text: string): Promise<unknown>; poke(operation: string): Promise<unknown> }
    const idIn = (context) => context.getRequestContext().getServiceReference().getCallbackID();
    let kept;
    @Callback(Listener) export class Oven {
      @Callback client!: ServiceReference<any>; @Context context;
      async bake(text) {
        await sleep(1);
        return [idIn(this.context), this.client.getCallbackID(), await this.client.getService().done(text)];
      }
      poke(operation) { return this.client.getService()[operation](); }
      keep() { kept = this.client; }
      tell(text) { return kept.getService().done(text); }
    }
    export class Deaf {
      @Reference oven!: ServiceReference<Bakery>; @Context context;
      bake(text) { return this.oven.getService().bake(text); }
      async caught() { return this.bake("pie").catch((error) => error instanceof NoRegisteredCallbackException); }
      poked(isService) {
        this.oven.setCallback(isService ? this.context.createSelfReference() : { done() {}, unfit() {} });
        return this.oven.getService().poke("unfit");
      }
      unfit() { this.oven.setCallback({}); return this.oven.getService().keep(); }
    }
    export class Diner {
      @Reference oven; @Reference({ required: false }) other; @Context context;
      async done(text) { await sleep(1); return [text, idIn(this.context)]; }
      private secret() { return "secret"; }
      async withId(id) {
        const oven = this.context.cast(this.oven);
        if (id !== undefined) oven.setCallbackID(id);
        await sleep(1);
        return { id: oven.getCallbackID(), seen: await this.oven.bake("pie") };
      }
      async withObject(name, operation = "bake", text = "pie") {
        const oven = this.context.getServiceReference("oven");
        const object = { _hidden() {}, done: async (text) => (await sleep(1), [name, text, idIn(this.context)]) };
        oven.setCallbackID(name);
        oven.setCallback(name === "self" ? this : object);
        const result = oven.getService()[operation](text);
        const isSet = oven.getCallback() === object;
        oven.setCallbackID("later");
        return [isSet, await result];
      }
      async withService(isProxy) {
        const oven = this.context.getServiceReference("oven");
        oven.setCallbackID("relayed");
        oven.setCallback(isProxy ? this.other : this.context.cast(this.other));
        const relayed = await oven.getService().bake("pie");
        oven.setCallback(undefined);
        return [relayed[2], (await oven.getService().bake("bun"))[2]];
      }
    }
    @Scope("COMPOSITE") export class Other { @Context context; done(text) { return ["other", text, idIn(this.context)]; } }`,
  "Bean.ts": `export { Diner as Bean } from "./classes";`,
  "beans.xml": `<beans xmlns="http://www.springframework.org/schema/beans"><bean id="diner" class="Bean"/></beans>`,
};

const WIRES = `<reference name="oven" target="Oven"/><reference name="other" target="Other"/>`;
const components = (mode) => [
  ofClass("Oven", {}, { xml: apart(mode, "far") }),
  ofClass("Other"),
  ofClass("Deaf", { oven: "Oven" }),
  ofClass("Diner", {}, { xml: WIRES }),
  `<component name="Bean"><implementation.spring location="beans.xml"/>${WIRES}</component>`,
];

inEveryMode(components, files, ({ service }) => {
  describe.each(["Diner", "Bean"])("%s", (name) => {
    test.each(["order-7", 0])(
      "shows the id %s to the provider, and to itself when called back",
      async (id) => {
        expect(await service(name).withId(id)).toEqual({ id, seen: [id, id, ["pie", id]] });
      },
    );

    test("is called back on the object that each reference was given", async () => {
      expect(await Promise.all(["a", "b"].map((id) => service(name).withObject(id)))).toEqual(
        ["a", "b"].map((id) => [true, [id, id, [id, "pie", id]]]),
      );
    });

    test("keeps the object past the call that set it", async () => {
      await service(name).withObject("kept", "keep");
      expect(await service("Oven").tell("news")).toEqual(["kept", "news", "kept"]);
    });

    test.each([true, false])("passes callbacks on to a service, until that is unset", async (isProxy) => {
      expect(await service(name).withService(isProxy)).toEqual([
        ["other", "pie", "relayed"],
        ["bun", "relayed"],
      ]);
    });

    test.each([
      ["a", "_hidden"],
      ["a", "absent"],
      ["a", "withId"],
      ["self", "secret"],
    ])("gives a provider no way from the object %s to %s", async (object, operation) => {
      const outcome = await service(name)
        .withObject(object, "poke", operation)
        .catch((error) => error);
      expect(outcome).toBeInstanceOf(NoRegisteredCallbackException);
    });
  });

  test("gives each instance an id of its own", async () => {
    const [a, b, plain] = await Promise.all(["a", "b", undefined].map((id) => service("Diner").withId(id)));
    expect([a.seen[0], b.seen[0]]).toEqual(["a", "b"]);
    expect(plain.id).toMatch(/.{10}/);
    expect(plain.seen).toEqual([plain.id, plain.id, ["pie", plain.id]]);
  });

  test("refuses an id that cannot travel", async () => {
    for (const id of [{}, "x".repeat(201)])
      expect((await rejection(service("Diner").withId(id))).message).toMatch(/A callback id is/);
  });

  test.each([true, false])("holds a provider to the callback interface", async (isService) => {
    const error = await rejection(service("Deaf").poked(isService));
    expect(error).toBeInstanceOf(NoRegisteredCallbackException);
    expect(error.message).toContain('"unfit"');
  });

  test("says when nothing takes a callback", async () => {
    const error = await rejection(service("Deaf").bake("pie"));
    expect(error).toBeInstanceOf(NoRegisteredCallbackException);
    expect(error).toBeInstanceOf(ServiceRuntimeException);
    expect(error).toMatchObject({
      code: "NO_SUCH_OPERATION",
      message: expect.stringMatching(/Deaf.*"done".*setCallback/),
    });
    expect(await service("Deaf").caught()).toBe(true);
    expect(await rejection(service("Deaf").unfit())).toBeInstanceOf(NoRegisteredCallbackException);
  });
});
