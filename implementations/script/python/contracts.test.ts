import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rejection, source } from "../../../test/support/domain.js";
import { PROBE } from "./probe.fixture.js";

const SCRIPT = `${PROBE}
import enum
from dataclasses import dataclass, field
from datetime import date, time
from typing import Protocol
from uuid import UUID
from pienza.sdo import create

class Size(enum.Enum):
    BIG = "big"

@dataclass
class Visit:
    day: date | None
    hours: dict[time, Size]
    guest: int | UUID = field(metadata={"name": "guestId"})

class Visits(Protocol):
    def echo(self, visits) -> list[Visit]: ...

typed: Visits
visit = Visit(date(2030, 1, 31), {time(9): Size.BIG}, UUID(int=1))
`;

const FILES = {
  "probe.py": SCRIPT,
  "Shop.ts": `export interface Shop {
    order(sku: string, size: "big" | "small", note?: string | null, counts?: number[]): Promise<unknown>;
  }`,
  "shop.js": `const order = (...args) => args.map((arg) => (arg === undefined ? "skipped" : arg));`,
  "diary.wsdl": `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:d="urn:diary" targetNamespace="urn:diary">
    <types><schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:diary">
      <complexType name="Entry"><sequence><element name="day" type="date"/><element name="at" type="time"/></sequence></complexType>
      <element name="book"><complexType><sequence>
        <element name="day" type="date" minOccurs="0"/><element name="entry" type="d:Entry" minOccurs="0"/>
      </sequence></complexType></element>
      <element name="bookResponse"><complexType><sequence><element name="return" type="string"/></sequence></complexType></element>
    </schema></types>
    <message name="in"><part name="parameters" element="d:book"/></message>
    <message name="out"><part name="parameters" element="d:bookResponse"/></message>
    <portType name="Diary"><operation name="book"><input message="d:in"/><output message="d:out"/></operation></portType>
  </definitions>`,
};

const SHOP = '<interface.java interface="Shop"/>';
const DIARY = '<interface.wsdl interface="urn:diary#wsdl.interface(Diary)"/>';
const COMPONENTS = `
  <component name="Shop"><implementation.script script="shop.js"/><service name="Shop">${SHOP}</service></component>
  <component name="Probe">
    <implementation.script script="probe.py"/>
    <reference name="shop" target="Shop"/>
    <reference name="own" target="Host">${SHOP}</reference>
    <reference name="diary" target="Host">${DIARY}</reference>
    <reference name="sdo" target="Host" p:databinding="sdo">${DIARY}</reference>
    <reference name="typed" target="Host" p:databinding="class"/>
  </component>`;

const received = [];
const Host = {
  order: (...args) => args,
  book: (...args) => JSON.stringify(args),
  echo: (value) => (received.push(value), value),
};
let domain;
beforeAll(async () => {
  domain = await SCADomain.newInstance(source([COMPONENTS], FILES), { services: { Host } });
});
afterAll(() => domain.close());
const evaluate = (expression) => domain.getService("Probe").evaluate(expression);

const MIDNIGHT = "2030-01-31T00:00:00.000Z";

test.each([
  ["shop.order(size=Size.BIG, sku=UUID(int=0))", ["00000000-0000-0000-0000-000000000000", "big"]],
  ["shop.order('a', 'big', counts=range(2))", ["a", "big", "skipped", [0, 1]]],
  ["shop.order('a', 'big', note=None)", ["a", "big", null]],
  ["own.order(date(2030, 1, 31), size='big')", ["2030-01-31", "big"]],
  ["diary.book(day=date(2030, 1, 31))", `["${MIDNIGHT}"]`],
  [
    "diary.book(entry={'day': date(2030, 1, 31), 'at': time(9)})",
    `[null,{"day":"${MIDNIGHT}","at":"09:00:00"}]`,
  ],
  [
    "sdo.book(entry=create('Entry', day=date(2030, 1, 31), at=time(9)))",
    `[null,{"day":"${MIDNIGHT}","at":"09:00:00"}]`,
  ],
])("%s goes by the contract", async (expression, expected) => {
  expect(await evaluate(expression)).toEqual(expected);
});

test.each([
  ["shop.order('a', sku='b')", "shop.order() got multiple values for argument 'sku'"],
  ["shop.order('a', sise='big')", "shop.order() got an unexpected keyword argument 'sise'"],
  ["shop.order(note='x')", "shop.order() missing 2 required positional arguments: 'sku' and 'size'"],
])("%s is a TypeError", async (expression, message) => {
  expect(await rejection(evaluate(expression))).toMatchObject({
    name: "TypeError",
    message: expect.stringContaining(message),
  });
});

test.each(["diary.book('2030-02-30')", "diary.book('2030-13-01')", "diary.book('soon')"])(
  "%s is no day",
  async (call) => {
    expect(await rejection(evaluate(call))).toMatchObject({ code: "BAD_VALUE", path: "args[0]" });
  },
);

test("the class databinding makes dates, times and UUIDs again", async () => {
  expect(await evaluate("typed.echo({1: visit}.values()) == [visit]")).toBe(true);
  expect(received).toEqual([
    [{ day: "2030-01-31", hours: { "09:00:00": "big" }, guestId: "00000000-0000-0000-0000-000000000001" }],
  ]);
});
