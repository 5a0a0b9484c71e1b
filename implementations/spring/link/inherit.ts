import type { Reporter } from "../../../runtime/spi.js";
import {
  canonicalName,
  type BeanDefinition,
  type Definitions,
  type Setting,
} from "../context/definitions.js";
import type { Edge } from "./edge.js";

const MAX_PARENTS = 32;

/** The child's settings replace the parent's of the same name or index. */
function override(inherited: readonly Setting[], own: readonly Setting[]): Setting[] {
  const keys = new Set<unknown>(own.flatMap(({ name, index }) => [name ?? [], index ?? []].flat()));
  return [...inherited.filter(({ name, index }) => !keys.has(name) && !keys.has(index)), ...own];
}

/** A bean with all that it inherits. Undefined after reporting a parent that is missing or circular. */
export function withParents(
  child: BeanDefinition,
  definitions: Definitions,
  edge: Edge,
  monitor: Reporter,
): BeanDefinition | undefined {
  let bean = child;
  for (let depth = 0; bean.parent !== undefined; depth++) {
    const parent = definitions.beans.get(canonicalName(definitions, bean.parent));
    if (parent === undefined) {
      edge.reportUnknown(bean.parent, child.location);
      return undefined;
    }
    if (depth === MAX_PARENTS) {
      const message = `The parents of "${child.name}" form a circle, or are more than ${MAX_PARENTS}.`;
      monitor.error("BeanCycle", child.location, message, "Remove a parent attribute.");
      return undefined;
    }
    bean = {
      ...bean,
      parent: parent.parent,
      className: bean.className ?? parent.className,
      scope: bean.scope ?? parent.scope,
      initMethod: bean.initMethod ?? parent.initMethod,
      destroyMethod: bean.destroyMethod ?? parent.destroyMethod,
      factoryMethod: bean.factoryMethod ?? parent.factoryMethod,
      factoryBean: bean.factoryBean ?? parent.factoryBean,
      args: override(parent.args, bean.args),
      properties: override(parent.properties, bean.properties),
    };
  }
  return bean;
}
