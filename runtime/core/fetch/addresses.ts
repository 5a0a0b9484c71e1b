import { BlockList, isIP } from "node:net";

/** From IANA's registries of special-purpose addresses. */
const SPECIAL_V4 = [
  "0.0.0.0/8",
  "10.0.0.0/8",
  "100.64.0.0/10",
  "127.0.0.0/8",
  "169.254.0.0/16",
  "172.16.0.0/12",
  "192.0.0.0/24",
  "192.0.2.0/24",
  "192.88.99.0/24",
  "192.168.0.0/16",
  "198.18.0.0/15",
  "198.51.100.0/24",
  "203.0.113.0/24",
  "224.0.0.0/3",
  // Not in them: an Azure machine reaches its own host here.
  "168.63.129.16/32",
];
/** The first holds Teredo and the third is 6to4, which both tunnel to IPv4 addresses. */
const SPECIAL_V6 = ["2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20"];
/** A network with only IPv6 reaches IPv4 addresses under this prefix. */
const NAT64 = "64:ff9b::";

const familyOf = (address: string) => (address.includes(":") ? "ipv6" : "ipv4");

function listOf(subnets: readonly string[]): BlockList {
  const list = new BlockList();
  for (const [address = "", bits] of subnets.map((subnet) => subnet.split("/")))
    list.addSubnet(address, Number(bits), familyOf(address));
  return list;
}

const translated = (subnet: string) => NAT64 + subnet.replace(/\d+$/, (bits) => String(96 + Number(bits)));

const special = listOf([...SPECIAL_V4, ...SPECIAL_V4.map(translated), ...SPECIAL_V6]);
const routedV6 = listOf(["2000::/3", `${NAT64}/96`]);
const loopback = listOf(["127.0.0.0/8", "::1/128"]);

/** Whether it belongs to the open internet. Text that is not plainly an address does not. */
export function isPublic(address: string): boolean {
  if (isIP(address) === 0 || address.includes("%")) return false;
  const family = familyOf(address);
  return (family === "ipv4" || routedV6.check(address, family)) && !special.check(address, family);
}

/** Whether a name in `url` may lead to `address`: a public one, or one that `origins` gives with that scheme and port. */
export function mayConnect(url: URL, address: string, origins: ReadonlySet<string>): boolean {
  if (isPublic(address)) return true;
  if (isIP(address) === 0) return false;
  const family = familyOf(address);
  const isListed = (host: string) => {
    const origin = `${url.protocol}//${host}:${url.port}`;
    return URL.canParse(origin) && origins.has(new URL(origin).origin);
  };
  return (
    isListed(family === "ipv6" ? `[${address}]` : address) ||
    (loopback.check(address, family) && isListed("localhost"))
  );
}
