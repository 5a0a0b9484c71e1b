import type { Behaviour } from "../../../../runtime/spi.js";
import type { ClassModel, InterfaceModel, ServiceModel } from "../model.js";
import { placeOf } from "../syntax.js";
import { behaviourOfOperation, combine } from "./behaviour.js";
import type { InterfaceReader } from "./interfaces.js";
import type { ClassValue, Evaluator } from "./evaluator.js";
import type { Mark } from "./marks.js";

type Offer = Pick<ClassModel, "services" | "interfaceNames" | "behaviour" | "byReference">;

/** Gathers what a class offers, and how calls to it behave. */
export class ServiceReader {
  private declared: ServiceModel[] = [];
  private readonly implemented = new Map<
    string,
    ServiceModel & { readonly interfaceModel: InterfaceModel }
  >();
  private readonly behaviours: Behaviour[] = [];
  private byReference: Offer["byReference"];

  constructor(
    private readonly evaluator: Evaluator,
    private readonly interfaces: InterfaceReader,
  ) {}

  async addInterfaces({ node, scope }: ClassValue): Promise<void> {
    for (const clause of node.implements ?? []) {
      if (clause.type !== "TSExpressionWithTypeArguments") continue;
      const interfaceModel = await this.interfaces.read(
        await this.evaluator.evaluate(clause.expression, scope),
      );
      if (interfaceModel)
        this.implemented.set(interfaceModel.name, {
          name: interfaceModel.name,
          interfaceModel,
          place: placeOf(scope.path, clause),
        });
    }
  }

  /** False if the decorator is none of its business. */
  async markClass(mark: Mark, className: string | undefined): Promise<boolean> {
    const { decorator, names, place } = mark;
    if (decorator === "Service") {
      this.declared = [];
      for (const name of new Set(names)) {
        const interfaceModel = name === className ? undefined : await this.interfaces.named(name, mark);
        this.declared.push({ name, place, interfaceModel });
      }
    } else if (decorator === "Conversational") this.behaviours.push({ isConversational: true });
    else if (decorator === "Callback") await this.addCallback(mark);
    else if (decorator === "AllowsPassByReference") this.byReference = "all";
    // Every call passes values already, so @Remotable matters only where the class is a member's type.
    else return decorator === "Remotable";
    return true;
  }

  markOperation({ decorator }: Mark, operation: string): void {
    const behaviour = behaviourOfOperation(decorator, operation);
    if (behaviour) this.behaviours.push(behaviour);
    else if (this.byReference !== "all") this.byReference = [...(this.byReference ?? []), operation];
  }

  async addCallback(mark: Mark, memberType?: InterfaceModel): Promise<void> {
    this.behaviours.push(await this.interfaces.callbackOf(mark, memberType));
  }

  read(className: string, isConversational: boolean): Offer {
    const implemented = [...this.implemented.values()];
    const inferred = implemented.filter(
      ({ interfaceModel }) => interfaceModel.isRemotable || interfaceModel.behaviour.callback,
    );
    const services = this.declared.length > 0 ? this.declared : inferred;
    // The other interfaces may be reached through a service with no interface, or as callbacks.
    const others = implemented.filter(({ name }) => !services.some((service) => service.name === name));
    const isDynamic =
      services.length === 0 || services.some(({ interfaceModel }) => interfaceModel === undefined);
    const inherited = others.map(({ interfaceModel: { behaviour } }) =>
      isDynamic ? behaviour : { oneWay: behaviour.oneWay },
    );
    return {
      services,
      interfaceNames: [
        ...new Set([
          className,
          ...implemented.flatMap(({ interfaceModel }) => [interfaceModel.name, ...interfaceModel.bases]),
        ]),
      ],
      behaviour: combine([...this.behaviours, ...inherited, { isConversational }]),
      byReference: this.byReference,
    };
  }
}
