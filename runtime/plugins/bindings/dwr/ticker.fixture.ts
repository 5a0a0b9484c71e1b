import { component } from "../../../../test/support/domain.js";
import { exposed } from "../../../../test/support/web.js";

export const FILES = {
  "desk.js": `
    function echo(value) { return value; }
    function refuse() { throw Object.assign(new Error("no stock"), { name: "OutOfStock", sku: "A1" }); }
    function announce(...args) { ticker.update(...args); }
    function flood(size) { ticker.update("x".repeat(size)); }`,
  "web/index.html": '<script src="../SCADomain/scaDomain.js"></script>',
};

export const desk = (attributes = "") => [
  exposed("Desk", "DeskComponent", "<binding.ajax/>"),
  `<reference name="Ticker" promote="DeskComponent/ticker" ${attributes}><binding.dwr/></reference>`,
  component("DeskComponent", "desk.js").replace("</component>", '<reference name="ticker"/></component>'),
  '<component name="Site"><implementation.resource location="web"/></component>',
];
