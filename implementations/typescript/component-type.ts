import type { ComponentType, Location } from "../../runtime/spi.js";
import type { ClassModel, Place } from "./model.js";

export function componentTypeOf(model: ClassModel, locate: (place: Place) => Location): ComponentType {
  const isOpen = model.sites.every(({ role }) => role === undefined);
  // An open class lists its plain members too, for the sake of their types.
  const properties = model.sites.filter(({ role, type }) =>
    isOpen ? type.xsd !== undefined : role === "property",
  );
  return {
    isOpen,
    services: model.services.map(({ name, place }) => ({ name, location: locate(place) })),
    references: model.sites
      .filter(({ role }) => role === "reference")
      .map(({ name, isRequired, type, place }) => ({
        name,
        multiplicity: `${isRequired ? "1" : "0"}..${type.isMany ? "n" : "1"}`,
        location: locate(place),
      })),
    properties: properties.map(({ name, isRequired, type, place }) => ({
      name,
      type: type.xsd,
      // A type that says nothing, such as `any`, leaves it to the composite.
      isMany: type.isMany || (type.xsd === undefined ? undefined : false),
      mustSupply: isRequired,
      location: locate(place),
    })),
  };
}
