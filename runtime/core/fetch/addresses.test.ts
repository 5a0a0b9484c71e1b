// These only classify text. Nothing here makes a connection.
import { expect, it } from "vitest";
import { isPublic, mayConnect } from "./addresses.js";

const list = (text) => text.trim().split(/\s+/);

const PUBLIC_V4 = list(`1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 128.0.0.0
  169.253.255.255 169.255.0.0 172.15.255.255 172.32.0.0 192.167.255.255 192.169.0.0 198.20.0.0 223.255.255.255`);
const OTHER_V4 =
  list(`0.0.0.0 0.1.2.3 10.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1 127.255.255.254
  169.254.0.0 169.254.169.254 168.63.129.16 172.16.0.0 172.31.255.255 192.0.0.192 192.0.2.1 192.88.99.1 192.168.0.1
  198.18.0.0 198.19.255.255 198.51.100.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255`);

it("public addresses are public, also through NAT64", () => {
  const all = [...PUBLIC_V4, ...PUBLIC_V4.map((each) => `64:ff9b::${each}`), "2001:200::1", "2A00:1::1"];
  expect(all.filter((address) => !isPublic(address))).toEqual([]);
});

it.each(["", "::ffff:", "0:0:0:0:0:FFFF:", "::ffff:0:", "::", "64:ff9b::", "64:ff9b:1::"])(
  "no other IPv4 address is, after the prefix '%s'",
  (prefix) => expect(OTHER_V4.filter((address) => isPublic(prefix + address))).toEqual([]),
);

it("nor is a special IPv6 address, or an odd spelling", () => {
  const others =
    list(`:: ::1 0:0:0:0:0:0:0:1 ::ffff:7f00:1 64:ff9b::a9fe:a9fe 100::1 2001::1 2001:db8::1 2002:7f00:1::
    3fff::1 5f00::1 fc00::1 fd00:ec2::254 fe80::1 fe80::1%eth0 2a00:1::1%eth0 fec0::1 ff02::1
    2130706433 0x7f.0.0.1 0177.0.0.1 127.1 011.0.0.1 1.0.0.1. [2a00:1::1] localhost`);
  expect([...others, "", " 1.0.0.1"].filter(isPublic)).toEqual([]);
});

it.each([
  ["http://a.test", "1.0.0.1", "http://a.test", true],
  ["http://a.test", "10.0.0.5", "http://a.test", false],
  ["http://a.test", "10.0.0.5", "http://10.0.0.5", true],
  ["http://a.test", "10.0.0.6", "http://10.0.0.5", false],
  ["http://a.test:81", "10.0.0.5", "http://10.0.0.5", false],
  ["https://a.test", "10.0.0.5", "http://10.0.0.5", false],
  ["https://a.test:81", "fd00:0::1", "https://[fd00::1]:81", true],
  ["http://localhost:81", "127.0.0.1", "http://localhost:81", true],
  ["http://localhost:81", "::1", "http://localhost:81", true],
  ["http://localhost:81", "10.0.0.5", "http://localhost:81", false],
  ["http://a.test:82", "127.0.0.1", "http://localhost:81", false],
  ["http://a.test", "127.1", "http://127.0.0.1", false],
])("%s at %s, with %s on the list: %s", (url, address, listed, expected) => {
  expect(mayConnect(new URL(url), address, new Set([listed]))).toBe(expected);
});
