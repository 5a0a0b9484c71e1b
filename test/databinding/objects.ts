/** A component whose service, and each of whose references, uses one databinding. */
export function bound(name, file, databinding, { references = {}, mode = undefined, wsdl = undefined } = {}) {
  const chosen = databinding ? ` p:databinding="${databinding}"` : "";
  const contract = wsdl ? `<interface.wsdl interface="${wsdl}"/>` : "";
  return [
    `<component name="${name}">`,
    file.endsWith(".ts")
      ? `<p:implementation.ts module="${file}"/>`
      : `<implementation.script script="${file}"/>`,
    databinding || wsdl ? `<service name="${name}"${chosen}>${contract}</service>` : "",
    ...Object.entries(references).map(
      ([name, target]) => `<reference name="${name}" target="${target}"${chosen}/>`,
    ),
    mode ? `<p:isolate mode="${mode}"/>` : "",
    "</component>",
  ].join("\n");
}

export const MODES = ["inline", "worker", "sandbox"];

export const ORDER_TYPES = `
  <xs:complexType name="Order">
    <xs:sequence><xs:element name="item" type="s:Item" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>
    <xs:attribute name="order-id" type="xs:string" use="required"/>
  </xs:complexType>
  <xs:complexType name="Item">
    <xs:sequence><xs:element name="count" type="xs:int"/></xs:sequence>
    <xs:attribute name="sku" type="xs:string" use="required"/>
  </xs:complexType>
  <xs:element name="order" type="s:Order"/>`;

export const ORDER_XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:shop"
  targetNamespace="urn:shop" elementFormDefault="qualified">${ORDER_TYPES}</xs:schema>`;

export const ORDER_WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="urn:shop" targetNamespace="urn:shop">
  <types>${ORDER_XSD}</types>
  <message name="order"><part name="order" element="s:order"/></message>
  <portType name="Orders">
    <operation name="change"><input message="s:order"/><output message="s:order"/></operation>
  </portType>
</definitions>`;

export const ORDERS = "urn:shop#wsdl.interface(Orders)";
