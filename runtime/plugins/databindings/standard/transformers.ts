import { loadMapping } from "../../../spi.js";

export const {
  valueToXml,
  xmlToValue,
  valueToElement,
  elementToValue,
  xmlToElement,
  elementToXml,
  valueToJson,
  jsonToValue,
} = await loadMapping();
