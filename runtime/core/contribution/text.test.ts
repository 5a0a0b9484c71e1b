import { expect, test } from "vitest";
import { decodeText } from "./text.js";

const TEXT = "x = 'é€'\ny = 1\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8 with a BOM", Buffer.from(`\uFEFF${TEXT}`)],
  ["UTF-16LE", utf16(`\uFEFF${TEXT}`)],
  ["UTF-16BE", utf16(`\uFEFF${TEXT}`).swap16()],
  ["UTF-16LE with no BOM", utf16(TEXT)],
  ["UTF-16BE with no BOM", utf16(TEXT).swap16()],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
])("%s gives the same text", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test.each([
  ['<?xml version="1.0" encoding="ISO-8859-1"?>\xE9', "é"],
  ["<?xml version='1.0' encoding='windows-1252'?>\x80", "€"],
  ['<?xml version="1.0" encoding="UTF-16"?>\xC3\xA9', "é"],
  ["#!/usr/bin/python\r\n# -*- coding: latin-1 -*-\r\n\xE9", "é"],
])("%j follows its declaration", (bytes, last) => {
  expect(decodeText(Buffer.from(bytes, "latin1")).at(-1)).toBe(last);
});

test.each([
  ["a\nbc\xE9d", { message: "The file is not valid UTF-8.", line: 2, column: 3 }],
  ['<?xml version="1.0" encoding="nope"?>', { message: "The encoding NOPE is not supported." }],
  ["\xFF\xFE\0\0a\0\0\0", { message: "The encoding UTF-32 is not supported." }],
])("%j is refused", (bytes, expected) => {
  expect(() => decodeText(Buffer.from(bytes, "latin1"))).toThrow(expect.objectContaining(expected));
});
