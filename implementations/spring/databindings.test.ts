import { expect, test } from "vitest";
import { inEveryMode } from "../../test/support/classes.js";
import { component, rejection, start } from "../../test/support/domain.js";
import { get, post, rpc, serveForTest } from "../../test/support/web.js";
import { beans, spring } from "./spring.fixture.js";

const FILES = {
  "Item.ts": `export class Item { sku = ""; count = 0; label() { return this.count + " " + this.sku; } }
    export interface Stock { echo(item: Item): Promise<Item> }`,
  "Till.ts": `import { Callback, DataBinding } from "pienza";
    import type { Item, Stock } from "./Item.js";
    @DataBinding("class") export class Till {
      @Callback client!: Stock;
      constructor(private stock: Stock) {}
      async label(item: Item): Promise<string[]> { return [item.label(), (await this.stock.echo(item)).label()]; }
      async ask(item: Item): Promise<string> { return (await this.client.echo(item)).label(); }
    }`,
  "Archive.ts": `import { DataBinding } from "pienza";
    @DataBinding("xml") export class Archive { show(text: string) { return "<r><![CDATA[" + text + "]]></r>"; } }`,
  "Review.ts": `import { DataBinding, type DataObject } from "pienza";
    @DataBinding("sdo") export class Review { count(order: DataObject) { return order.getInt("items[1]/count"); } }`,
  "Clerk.ts": `import { DataBinding, Reference } from "pienza";
    export class Clerk {
      @Reference @DataBinding("json") source: any;
      async fetch(): Promise<string> { return this.source.echo('{ "a": 1 }'); }
      twice(count: number): number { return 2 * count; }
    }`,
  "echo.js": "function echo(item) { return item; }",
  "client.js": "function ask(item) { return till.ask(item); }\nfunction echo(item) { return item; }",
  "app.xml": beans(
    '<bean id="till" class="Till"><constructor-arg ref="depot"/></bean>',
    '<bean id="archive" class="Archive"/>',
    '<bean id="clerk" class="Clerk" p:source-ref="feed"/>',
    '<bean id="review" class="Review"/>',
  ),
};
const WIRES = '<reference name="depot" target="Echo"/><reference name="feed" target="Echo"/>';
const ECHO = component("Echo", "echo.js");
const ITEM = { sku: "pici", count: 2 };

inEveryMode(
  [spring("app.xml", WIRES), ECHO, component("Client", "client.js", { references: { till: "App/till" } })],
  FILES,
  ({ service }) => {
    test("a bean that chose `class` gets instances from its service, its references and its client", async () => {
      expect(await service("App/till").label(ITEM)).toEqual(["2 pici", "2 pici"]);
      expect(await service("Client").ask(ITEM)).toBe("2 pici");
    });

    test("each bean's service has that bean's databinding", async () => {
      expect(await service("App/archive").show("007")).toBe("<arg0>007</arg0>");
      expect(await service("App/review").count({ items: [ITEM] })).toBe(2);
      expect(await service("App/clerk").twice(2)).toBe(4);
    });

    test("a member's databinding goes to the reference that the XML gives it", async () => {
      expect(await service("App/clerk").fetch()).toBe('{"a":1}');
    });
  },
);

test("beans that see one reference in two ways are a problem", async () => {
  const files = { ...FILES, "app.xml": FILES["app.xml"].replace('"feed"', '"depot"') };
  const { problems } = await rejection(
    start([spring("app.xml", '<reference name="depot" target="Echo"/>'), ECHO], files),
  );
  expect(problems).toMatchObject([
    {
      messageId: "BeanDataBindingConflict",
      line: 4,
      message: 'The bean "clerk" sees "depot" as json, but "till" sees it as class.',
    },
  ]);
});

test("a binding on one of several services describes that bean", async () => {
  const bound = '<service name="clerk"><binding.ws uri="/soap"/><binding.jsonrpc uri="/rpc"/></service>';
  const { url } = await serveForTest([spring("app.xml", WIRES + bound), ECHO], FILES);
  expect((await get(`${url}/soap?wsdl`)).text.match(/(?<=operation name=")\w+/g).slice(0, 2)).toEqual([
    "fetch",
    "twice",
  ]);
  const request =
    '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><t:twice xmlns:t="http://tempuri.org/"><arg0>21</arg0></t:twice></e:Body></e:Envelope>';
  expect((await post(`${url}/soap`, request, { "content-type": "text/xml" })).text).toContain(
    "<return>42</return>",
  );
  expect((await rpc(`${url}/rpc`, "twice", { count: 4 })).json.result).toBe(8);
});

test("a binding on what a factory makes describes that, and not the factory", async () => {
  const bound = ["typed", "untyped"].map(
    (name) => `<service name="${name}"><binding.jsonrpc uri="/${name}"/></service>`,
  );
  const { url } = await serveForTest([spring("made.xml", bound.join(""))], {
    "made.xml": beans(
      '<sca:service name="typed" type="Doubler" target="made"/><sca:service name="untyped" target="made"/>',
      '<bean id="made" class="Doublers" factory-method="make"/>',
    ),
    "Doubler.ts": "export class Doubler { twice(count: number) { return 2 * count; } }",
    "Doublers.ts":
      'import { Doubler } from "./Doubler.js"; export class Doublers { static make() { return new Doubler(); } }',
  });
  expect((await rpc(`${url}/typed`, "twice", { count: 4 })).json.result).toBe(8);
  expect((await rpc(`${url}/untyped`, "twice", [4])).json.result).toBe(8);
});
