export const SCA_1_0 = "http://www.osoa.org/xmlns/sca/1.0";
export const SCA_1_1 = "http://docs.oasis-open.org/ns/opencsa/sca/200912";
export const PIENZA = "urn:pienza:sca:1";
export const XSD = "http://www.w3.org/2001/XMLSchema";

const SCA = new Set([SCA_1_0, SCA_1_1, "http://docs.oasis-open.org/ns/opencsa/sca/200903"]);
const TUSCANY = new Set([
  "http://tuscany.apache.org/xmlns/sca/1.0",
  "http://tuscany.apache.org/xmlns/sca/1.1",
]);

export const isSca = (namespace: string): boolean => SCA.has(namespace);

/** An extension's element means the same in every version of SCA's and Tuscany's namespaces. */
export const canonicalNamespace = (namespace: string): string =>
  SCA.has(namespace) || TUSCANY.has(namespace) ? SCA_1_0 : namespace;
