import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../limits/limits.js";
import { expandName } from "./element.js";
import { readXml, XmlError } from "./read.js";

const read = (text, limits = {}) => readXml(text, "a.xml", { ...DEFAULT_LIMITS, ...limits });

function refusal(text, limits) {
  try {
    read(text, limits);
  } catch (error) {
    expect(error).toBeInstanceOf(XmlError);
    return `${error.location.line}:${error.location.column} ${error.message}`;
  }
  return "accepted";
}

describe("text", () => {
  test.each(["007", "0E68", "33.00", "1".repeat(30), " ", "true", "\n a \t"])("%j is unchanged", (text) => {
    expect(read(`<a>${text}</a>`).text).toBe(text);
  });

  test.each([
    ["&amp;lt;", "&lt;"],
    ["&#x3c;&#60;&#x1F600;&#13;", "<<😀\r"],
    ["&amp;".repeat(5000), "&".repeat(5000)],
    ["<![CDATA[&lt;<b>]]]]><![CDATA[>]]>", "&lt;<b>]]>"],
    ["a<!-- it's <b> -->b<?pi it's ?>c]]", "abc]]"],
    ["a\r\nb\rc", "a\nb\nc"],
  ])("case %# is decoded once", (written, text) => {
    expect(read(`<a>${written}</a>`).content).toEqual([text]);
  });

  test("any escaped text and attribute comes back as it was", () => {
    const escape = (text) => text.replace(/[<>&"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
    const texts = fc.string({ unit: fc.constantFrom(..."<>&\"' \t\n\r]/=;#a0é😀\u00A0\u2028") });
    fc.assert(
      fc.property(texts, (text) => {
        const root = read(`<a v="${escape(text)}">${escape(text)}</a>`);
        expect([root.text, root.attributes.get("v")]).toEqual([text, text]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test("line ends in an attribute are spaces", () => {
    expect(read("<a v = 'x\n\ty>\"/'\n/>").attributes.get("v")).toBe('x  y>"/');
  });
});

describe("structure", () => {
  test("mixed content keeps its order, and elements their places", () => {
    const root = read('<?xml version="1.0"?>\r\n<a>x<b/>y\r\n  <c k=">"\n>z</c></a>');
    expect(root.content.map((part) => part.name ?? part)).toEqual(["x", "b", "y\n  ", "c"]);
    expect(root.children[1].location).toEqual({ file: "a.xml", line: 3, column: 3 });
    expect(root.children[1].textLocation).toEqual({ file: "a.xml", line: 4, column: 2 });
  });

  test("names are expanded in their scope", () => {
    const root = read(
      '<a xmlns="urn:1" xmlns:p="urn:2"><p:b xmlns:p="urn:3" p:k="v" k="w"/><c xmlns=""/></a>',
    );
    const [b, c] = root.children;
    expect([root.namespace, b.namespace, c.namespace]).toEqual(["urn:1", "urn:3", ""]);
    expect(Object.fromEntries(b.attributes)).toEqual({ "{urn:3}k": "v", k: "w" });
    expect([expandName(c, "p:x"), expandName(c, "q:x")]).toEqual([
      { namespace: "urn:2", name: "x" },
      undefined,
    ]);
    expect(Object.fromEntries(b.prefixes.all())).toMatchObject({ "": "urn:1", p: "urn:3" });
  });

  test.each(["__proto__", "constructor", "toString", "größe"])("%s is a name like any other", (name) => {
    const root = read(`<${name} ${name}="1"><${name}/></${name}>`);
    expect([root.name, root.children[0].name, root.attributes.get(name)]).toEqual([name, name, "1"]);
  });

  test("a DOCTYPE without entities loads", () => {
    expect(read('<!DOCTYPE a SYSTEM "absent>.dtd" [<!ELEMENT a ANY><!-- it\'s -->]><a>x</a>').text).toBe("x");
  });
});

describe("refusals", () => {
  test.each([
    ["", "1:1 The file has no root"],
    ["<a>\n<b></a>", "2:4 </a> does not match <b> of line 2"],
    ["<a>\n <b>", "2:2 <b> is never closed"],
    ["<a/><b/>", "1:5 <b> is a second root"],
    ["<a/></a>", "1:5 </a> closes nothing"],
    ["<a/> x", "1:6 There is text outside"],
    ["<a k=v/>", '1:6 Attribute "k" has no quoted value'],
    ['<a k="1" k="2"/>', '1:10 Attribute "k" is repeated'],
    ['<a xmlns:p="u" xmlns:q="u" p:k="1" q:k="2"/>', '1:1 Attribute "{u}k" is repeated'],
    ['<a k="1"j="2"/>', "1:9 The tag <a> is malformed"],
    ['<a k="<"/>', '1:6 The value of "k" holds'],
    ["<a>1 < 2</a>", '1:6 This "<" starts no tag'],
    ["<a>x && y</a>", '1:6 This "&" starts no entity'],
    ["<a>&nbsp;</a>", '1:4 "&nbsp;" is not an entity'],
    ["<a>&#0;</a>", '1:4 "&#0;" is not'],
    ["<a>\u0001</a>", "1:4 XML does not allow the character U+0001"],
    ["<a>]]></a>", '1:4 This "]]>" closes no CDATA'],
    ["<a><!-- a -- b --></a>", "1:11 A comment cannot hold"],
    ["<a><![CDATA[x</a>", "1:4 This CDATA section is never closed"],
    ['<a><?xml version="1.0"?></a>', "1:4 The XML declaration is"],
    ["<a>\n<p:b/></a>", '2:1 The prefix "p" is not declared'],
    ['<a xmlns:p=""/>', '1:1 The prefix "p" cannot stand'],
    ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "1:14 DOCTYPE entities are not allowed"],
  ])("%j", (text, expected) => {
    expect(refusal(text)).toContain(expected);
  });

  test("nesting is refused just past the limit", () => {
    const nested = (depth) => "<a>".repeat(depth) + "</a>".repeat(depth);
    expect(refusal(nested(1000), { xmlNesting: 1000 })).toBe("accepted");
    expect(refusal(nested(201))).toContain("deeper than the limit of 200");
  });

  test("a flood of tiny elements is refused", () => {
    expect(refusal(`<a>${"<b/>".repeat(600_000)}</a>`)).toContain("524288 elements and attributes");
  });

  test("a damaged document is read or refused, and nothing else is thrown", () => {
    const good =
      '<?xml version="1.0"?><!DOCTYPE a []><a xmlns:p="u" k=\'v\'><p:b/>&lt;<![CDATA[x]]><!--c--><?i d?></a>';
    fc.assert(
      fc.property(
        fc.nat(good.length),
        fc.nat(3),
        fc.constantFrom("", ..."<>/\"'&: ]?!\u1680"),
        (at, cut, added) => {
          expect(refusal(good.slice(0, at) + added + good.slice(at + cut))).toMatch(/^accepted$|^1:\d+ /);
        },
      ),
      { seed: 1, numRuns: 3000 },
    );
  });
});
