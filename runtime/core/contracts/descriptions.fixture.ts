import { Documents } from "../contribution/documents.js";
import { FolderContribution } from "../contribution/folder.js";
import { MemoryContribution } from "../contribution/memory.js";
import { resolveLimits } from "../limits/limits.js";
import { ProblemLog } from "../monitor/monitor.js";
import { Descriptions } from "./descriptions.js";

export function open(source, isTrusted = true) {
  const access = { isTrusted, limits: resolveLimits({}) };
  const contribution =
    typeof source === "string"
      ? new FolderContribution(source, access)
      : new MemoryContribution(Object.entries(source), access);
  const monitor = new ProblemLog();
  const documents = new Documents(contribution, access.limits, monitor);
  const descriptions = new Descriptions({
    contribution,
    monitor,
    limits: access.limits,
    readXml: (path) => documents.readXml(path),
  });
  return { descriptions, problems: monitor.problems };
}

export const schema = (body, attributes = 'targetNamespace="urn:shop" elementFormDefault="qualified"') =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:shop" xmlns:m="urn:money" ${attributes}>${body}</schema>`;

export const wsdl = (body) =>
  `<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:s="urn:shop" xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap12/" targetNamespace="urn:shop">${body}</w:definitions>`;

export const wrapper = (name, children) =>
  `<element name="${name}"><complexType><sequence>${children}</sequence></complexType></element>`;

const message = (name) => `<w:message name="${name}"><w:part name="body" element="s:${name}"/></w:message>`;

/** Port type Shop: `place` is wrapped, and `note` is bare and one-way. */
export const SHOP_FILES = {
  "wsdl/shop.wsdl": wsdl(`
    <w:types>${schema(`<include schemaLocation="../xsd/order.xsd"/>
      ${wrapper("place", '<element name="order" type="s:Order"/><element name="rush" type="boolean" minOccurs="0"/>')}
      ${wrapper("placeResponse", '<element name="total" type="double"/>')}
      ${wrapper("refusal", '<element name="sku" type="string"/>')}
      <element name="remark" type="string"/>`)}</w:types>
    ${["place", "placeResponse", "refusal", "remark"].map(message).join("")}
    <w:portType name="Shop">
      <w:operation name="place">
        <w:input message="s:place"/><w:output message="s:placeResponse"/><w:fault name="Refused" message="s:refusal"/>
      </w:operation>
      <w:operation name="note"><w:input message="s:remark"/></w:operation>
    </w:portType>
    <w:binding name="Soap" type="s:Shop"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <w:operation name="place"><soap:operation soapAction="urn:place"/></w:operation>
    </w:binding>
    <w:service name="Shops"><w:port name="Main" binding="s:Soap"><soap:address location="/shop"/></w:port></w:service>`),
  "xsd/order.xsd": schema(`<import namespace="urn:money"/>
    <complexType name="Order">
      <sequence><element name="sku" type="string" maxOccurs="unbounded"/><element name="price" type="m:Price" nillable="true"/></sequence>
      <attribute name="count" type="int" use="required"/>
    </complexType>`),
  "xsd/money.xsd": schema(
    '<simpleType name="Price"><restriction base="decimal"/></simpleType>',
    'targetNamespace="urn:money"',
  ),
};
