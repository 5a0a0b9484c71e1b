import { expect, test } from "vitest";
import { rejection, start } from "../../../../test/support/domain.js";
import { client, FILES, jms, server, tuscany, TYPED } from "./shop.fixture.js";

const problemsOf = async (component) => (await rejection(start([component], FILES))).problems;

test.each([
  ["MustStartWithSchema", '<binding.jms uri="queue"/>'],
  ["MissingJMSDestination", "<binding.jms/>"],
  ["UnknownTokenInURI", jms("q?colour=red")],
  ["InvalidJMSPriority", jms("queue:q?priority=20")],
  ["InvalidJMSDeliveryMode", jms("q", '<headers JMSDeliveryMode="SOON"/>')],
  ["InvalidJMSProperty", jms("q", '<headers><property name="a:b">c</property></headers>')],
  ["InvalidDestinationType", jms("q", '<destination name="q" type="no"/>')],
  ["InvalidCorrelationScheme", jms("q", "", 'correlationScheme="mine"')],
  ["UnsupportedJMSAttribute", jms("q", "", 'messageProcessor="a.B"')],
  ["UnexpectedElement", jms("q", "<header/>")],
  ["DuplicateOperationProperties", jms("q", '<operationProperties name="a"/>'.repeat(2))],
  ["WireFormatMismatch", TYPED + jms("q", tuscany("wireFormat.jmsText"))],
])("%s", async (messageId, binding) => {
  expect(await problemsOf(client(binding))).toMatchObject([{ messageId }]);
});

test("jmsObject says that STOMP cannot carry it", async () => {
  expect(await problemsOf(server(jms("q", tuscany("wireFormat.jmsObject"))))).toMatchObject([
    { messageId: "UnsupportedWireFormat", message: expect.stringContaining("STOMP cannot carry") },
  ]);
});

test("an OpenWire jndiURL says what to set", async () => {
  expect(await problemsOf(client(jms("q", "", 'jndiURL="tcp://broker.invalid:61616"')))).toMatchObject([
    { message: expect.stringContaining("OpenWire"), remedy: expect.stringContaining("--jms-url") },
  ]);
});
