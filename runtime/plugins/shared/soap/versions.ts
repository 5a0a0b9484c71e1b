/** What differs between the two versions of SOAP. */
export interface SoapVersion {
  readonly name: "1.1" | "1.2";
  readonly envelope: string;
  readonly mediaType: string;
  /** The namespace of its elements in WSDL. */
  readonly wsdl: string;
  /** The attribute that says whom a header is for, and the values that mean us. */
  readonly roleAttribute: string;
  readonly ownRoles: readonly string[];
}

export const SOAP_1_1: SoapVersion = {
  name: "1.1",
  envelope: "http://schemas.xmlsoap.org/soap/envelope/",
  mediaType: "text/xml",
  wsdl: "http://schemas.xmlsoap.org/wsdl/soap/",
  roleAttribute: "actor",
  ownRoles: ["", "http://schemas.xmlsoap.org/soap/actor/next"],
};

export const SOAP_1_2: SoapVersion = {
  name: "1.2",
  envelope: "http://www.w3.org/2003/05/soap-envelope",
  mediaType: "application/soap+xml",
  wsdl: "http://schemas.xmlsoap.org/wsdl/soap12/",
  roleAttribute: "role",
  ownRoles: [
    "",
    "http://www.w3.org/2003/05/soap-envelope/role/next",
    "http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver",
  ],
};

export const VERSIONS: readonly SoapVersion[] = [SOAP_1_1, SOAP_1_2];
