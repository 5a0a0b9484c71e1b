// Finds what a user's code would lose between two versions of a module's types.
//
// Assignability is not enough: it lets a method's parameter narrow and an optional member go, it never matches two
// copies of a class that has private members, and it refuses a new error code. So this walks both types, and knows at
// each step who makes the value. What the runtime makes may gain members; what users make may ask no more of them.
import ts from "typescript";

const { TypeFlags, SymbolFlags, ModifierFlags, ObjectFlags, SignatureKind } = ts;

const other = (maker) => (maker === "user" ? "runtime" : "user");
const membersOf = (type) => (type.isUnion() ? type.types : [type]);
const isOptional = (symbol) => (symbol.flags & SymbolFlags.Optional) !== 0;
const hasModifier = (node, flags) => node !== undefined && (ts.getCombinedModifierFlags(node) & flags) !== 0;
const hasRest = ({ parameters }) => parameters.at(-1)?.valueDeclaration?.dotDotDotToken !== undefined;
const fewest = (lists) => lists.reduce((best, list) => (list.length < best.length ? list : best));

export const resolveAlias = (checker, symbol) =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Whether users cannot name this member. */
export function isHidden(node) {
  if (node === undefined) return false;
  const { name } = node;
  return (
    hasModifier(node, ModifierFlags.NonPublicAccessibilityModifier) ||
    ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "internal") ||
    (name !== undefined && ts.isPrivateIdentifier(name)) ||
    (name !== undefined && ts.isComputedPropertyName(name) && !name.getText().startsWith("[Symbol."))
  );
}

function isReadonly(symbol) {
  if (ts.getCheckFlags(symbol) & ts.CheckFlags.Readonly) return true;
  if (symbol.flags & SymbolFlags.Accessor) return !(symbol.flags & SymbolFlags.SetAccessor);
  return symbol.declarations?.some((node) => hasModifier(node, ModifierFlags.Readonly)) ?? false;
}

/** A well-known symbol's key ends in a number that means nothing. */
const keyOf = (symbol) => symbol.name.replace(/^__@(\w+)@\d+$/, "[Symbol.$1]");
/** Without the suffix that tells apart two frozen types of one name. */
const nameOf = (type) => (type.aliasSymbol ?? type.symbol)?.name.split("$")[0];
const argumentsOf = (checker, type) =>
  type.objectFlags & ObjectFlags.Reference ? checker.getTypeArguments(type) : [];

/** Each method takes the released thing, today's, who makes it and its path, and gives a line for each break. */
class Comparison {
  /** By pair of types and maker. A pair in progress counts as whole, which ends the walk of a circular type. */
  results = new Map();
  /** The released types that each side was found to make. */
  made = { runtime: new Set(), user: new Set() };

  constructor(program, makers) {
    this.program = program;
    this.checker = program.getTypeChecker();
    this.makers = makers;
  }

  text(type, flags = 0) {
    const { NoTruncation, UseAliasDefinedOutsideCurrentScope } = ts.TypeFormatFlags;
    return this.checker.typeToString(
      type,
      undefined,
      flags | NoTruncation | UseAliasDefinedOutsideCurrentScope,
    );
  }

  changed(old, now, path) {
    const [before, after] = [old, now].map((type) => this.text(type, ts.TypeFormatFlags.InTypeAlias));
    return [`${path} was ${before}, and is ${after}`];
  }

  types(old, now, maker, path) {
    // Whoever passes a value chooses among the cases of a new union, whoever made the value.
    if (now.isUnion() && !old.isUnion()) return this.typesMadeBy(old, now, maker, path);
    const makers = this.makers.get(nameOf(old)) ?? [maker];
    return makers.flatMap((each) => this.typesMadeBy(old, now, each, path));
  }

  typesMadeBy(old, now, maker, path) {
    this.made[maker].add(old.aliasSymbol ?? old.symbol);
    if (old === now) return [];
    const key = `${old.id} ${now.id} ${maker}`;
    if (old.isClassOrInterface() && !this.isLibrary(old)) path = nameOf(old);
    const known = this.results.get(key);
    if (known)
      return known.breaks.map((line) =>
        line.startsWith(known.path) ? path + line.slice(known.path.length) : line,
      );
    const start = this.results.size;
    this.results.set(key, { path, breaks: [] });
    const breaks = [...new Set(this.byKind(old, now, maker, path))];
    if (breaks.length > 0) {
      // Pairs that were found whole since then may have counted on this one.
      for (const [later, found] of [...this.results].slice(start))
        if (found.breaks.length === 0) this.results.delete(later);
      this.results.set(key, { path, breaks });
    }
    return breaks;
  }

  byKind(old, now, maker, path) {
    const [from, to] = maker === "user" ? [old, now] : [now, old];
    if (to.flags & (TypeFlags.Unknown | TypeFlags.Any)) return [];
    if (from.flags & (TypeFlags.Any | TypeFlags.Unknown) || now.flags & TypeFlags.Never)
      return this.changed(old, now, path);
    if (old.isUnion() || now.isUnion()) return this.unions(old, now, maker, path);
    if (old.isTypeParameter() && now.isTypeParameter()) {
      const place = ({
        symbol: {
          declarations: [node],
        },
      }) => node.parent.typeParameters?.indexOf(node);
      return place(old) === place(now) ? [] : this.changed(old, now, path);
    }
    if (this.isComputed(old) || this.isComputed(now)) return this.computed(old, now, path);
    if (this.checker.isArrayLikeType(old) && this.checker.isArrayLikeType(now) && old.target !== now.target) {
      const isMutable = (type) => type.getProperty("push") !== undefined;
      const shape = (type) => type.target?.elementFlags?.join();
      if ((isMutable(to) && !isMutable(from)) || shape(old) !== shape(now))
        return this.changed(old, now, path);
      return this.typeArguments(old, now, maker, path);
    }
    if (this.isLibrary(old) && old.target !== undefined && old.target === now.target)
      return this.typeArguments(old, now, maker, path);
    if (this.isOwnObject(old) && this.isOwnObject(now)) return this.objects(old, now, maker, path);
    return this.checker.isTypeAssignableTo(from, to) ? [] : this.changed(old, now, path);
  }

  isLibrary(type) {
    if (this.checker.isTupleType(type)) return true;
    if (!(type.symbol?.flags & (SymbolFlags.Interface | SymbolFlags.Class))) return false;
    const file = type.symbol.declarations[0].getSourceFile();
    return this.program.isSourceFileDefaultLibrary(file) || file.fileName.includes("/node_modules/");
  }

  isOwnObject(type) {
    return (type.flags & (TypeFlags.Object | TypeFlags.Intersection)) !== 0 && !this.isLibrary(type);
  }

  /** Whether it has no members until its type parameters are known. */
  isComputed(type) {
    if (type.isIntersection()) return type.types.some((each) => this.isComputed(each));
    if (!(type.objectFlags & ObjectFlags.Mapped)) return (type.flags & TypeFlags.Instantiable) !== 0;
    return (
      this.checker.getPropertiesOfType(type).length + this.checker.getIndexInfosOfType(type).length === 0
    );
  }

  /** There are no parts to compare, so it has to read the same. */
  computed(old, now, path) {
    const [before, after] = [old, now].map((type) => this.text(type, ts.TypeFormatFlags.InTypeAlias));
    return before === after ? [] : this.changed(old, now, path);
  }

  typeArguments(old, now, maker, path) {
    const current = argumentsOf(this.checker, now);
    return argumentsOf(this.checker, old).flatMap((type, index) =>
      this.types(type, current[index], maker, `${path}<>`),
    );
  }

  /** The literal in a member such as `kind`, which tells the cases of a union apart. */
  tagOf(type) {
    if (!this.isOwnObject(type)) return undefined;
    return this.checker
      .getPropertiesOfType(type)
      .map((member) => this.checker.getTypeOfSymbol(member))
      .find((each) => each.isStringLiteral())?.value;
  }

  unions(old, now, maker, path) {
    const [before, after] = [old, now].map(membersOf);
    const closest = (type, candidates, compare, verb) => {
      const found = candidates.map(compare);
      if (found.some((breaks) => breaks.length === 0)) return [];
      const isTwin = (each) =>
        type.flags & TypeFlags.Object &&
        nameOf(each) === nameOf(type) &&
        this.tagOf(each) === this.tagOf(type);
      const ofTwins = found.filter((_, index) => isTwin(candidates[index]));
      return ofTwins.length > 0 ? fewest(ofTwins) : [`${path} ${verb} ${this.text(type)}`];
    };
    // The runtime may stop giving undefined. Any other case is one that users' code may test for.
    const lost = before
      .filter((type) => maker === "user" || !(type.flags & (TypeFlags.Undefined | TypeFlags.Null)))
      .flatMap((type) => closest(type, after, (each) => this.types(type, each, maker, path), "lost"));
    if (maker === "user") return lost;
    // A list of codes or of tagged cases is open: it may gain more of the same.
    const isCode = (type) => type.isStringLiteral();
    const isCase = (type) => this.tagOf(type) !== undefined;
    const gained = after
      .filter((type) => ![isCode, isCase].some((is) => is(type) && before.filter(is).length > 1))
      .flatMap((type) => closest(type, before, (each) => this.types(each, type, maker, path), "may now be"));
    return [...lost, ...gained];
  }

  objects(old, now, maker, path) {
    const { checker } = this;
    const [before, after] = [old, now].map((type) => {
      const visible = checker.getPropertiesOfType(type).filter((each) => !isHidden(each.declarations?.[0]));
      return new Map(visible.map((each) => [keyOf(each), each]));
    });
    const required = [...after].filter(([key, member]) => !before.has(key) && !isOptional(member));
    return [
      ...[...before].flatMap(([key, member]) =>
        this.members(member, after.get(key), maker, `${path}.${key}`),
      ),
      ...(maker === "user" ? required.map(([key]) => `${path}.${key} is new, and required`) : []),
      ...checker.getIndexInfosOfType(old).flatMap(({ keyType, type, isReadonly }) => {
        const index = checker.getIndexInfosOfType(now).find((each) => each.keyType === keyType);
        const where = `${path}[${this.text(keyType)}]`;
        if (index === undefined) return [`${where} is gone`];
        return index.isReadonly && !isReadonly
          ? [`${where} is now readonly`]
          : this.types(type, index.type, maker, where);
      }),
      ...this.overloads(old, now, SignatureKind.Call, maker, `${path}()`),
      ...this.overloads(old, now, SignatureKind.Construct, maker, `new ${path}()`),
    ];
  }

  members(old, now, maker, path) {
    if (now === undefined) return [`${path} is gone`];
    if (maker === "user" && isOptional(old) && !isOptional(now)) return [`${path} is now required`];
    if (maker === "runtime" && !isOptional(old) && isOptional(now)) return [`${path} is now optional`];
    const isField = old.flags & SymbolFlags.PropertyOrAccessor && !(old.flags & SymbolFlags.Prototype);
    const isWritable = isField && !isReadonly(old);
    if (isWritable && isReadonly(now)) return [`${path} is now readonly`];
    const [before, after] = [old, now].map((member) => this.checker.getTypeOfSymbol(member));
    const makers = isWritable && maker === "runtime" ? ["runtime", "user"] : [maker];
    return makers.flatMap((each) => this.types(before, after, each, path));
  }

  overloads(old, now, kind, maker, path) {
    const [before, after] = [old, now].map((type) =>
      this.checker.getSignaturesOfType(type, kind).filter(({ declaration }) => !isHidden(declaration)),
    );
    const isAbstract = ({ symbol }) => hasModifier(symbol?.valueDeclaration, ModifierFlags.Abstract);
    if (before.length > 0 && (after.length === 0 || (isAbstract(now) && !isAbstract(old))))
      return [`${path} is gone`];
    if (maker === "user" && after.length > before.length) return [`${path} has a new overload to implement`];
    return before.flatMap((signature) =>
      fewest(after.map((each) => this.signatures(signature, each, maker, path))),
    );
  }

  /** Whoever makes a function makes its result, and the other side its arguments. */
  signatures(old, now, maker, path) {
    if (maker === "runtime" && now.minArgumentCount > old.minArgumentCount)
      return [`${path} needs more arguments`];
    if (!hasRest(now) && (hasRest(old) || now.parameters.length < old.parameters.length))
      return [`${path} takes fewer arguments`];
    const count = Math.max(old.parameters.length, hasRest(old) ? now.parameters.length : 0);
    const parameters = Array.from({ length: count }, (_, index) => {
      const [before, after] = [old, now].map((each) => each.getTypeParameterAtPosition(index));
      return this.types(before, after, other(maker), `${path} argument ${index + 1}`);
    });
    const [before, after] = [old, now].map((each) => this.checker.getTypePredicateOfSignature(each)?.type);
    const isResultUnused = maker === "runtime" && old.getReturnType().flags & TypeFlags.Void;
    return [
      ...this.typeParameters(old.typeParameters, now.typeParameters, path),
      ...parameters.flat(),
      ...(isResultUnused
        ? []
        : this.types(old.getReturnType(), now.getReturnType(), maker, `${path} result`)),
      ...(before
        ? after
          ? this.types(before, after, maker, `${path} guard`)
          : [`${path} is no longer a type guard`]
        : []),
    ];
  }

  typeParameters(old = [], now = [], path) {
    if (now.length < old.length) return [`${path} takes fewer type arguments`];
    const boundOf = (type) => {
      const { constraint } = type.symbol.declarations[0];
      return constraint ? this.checker.getTypeFromTypeNode(constraint) : this.checker.getUnknownType();
    };
    return now.flatMap((type, index) => {
      const [before, where] = [old[index], `${path} type argument ${index + 1}`];
      if (!type.getDefault() && (!before || before.getDefault())) return [`${where} is now required`];
      if (before === undefined) return [];
      return [
        ...this.types(boundOf(before), boundOf(type), "user", where),
        ...(before.getDefault() ? this.types(before.getDefault(), type.getDefault(), "runtime", where) : []),
      ];
    });
  }

  makersOf(symbol) {
    const both = Object.keys(this.made);
    const found = both.filter((maker) => this.made[maker].has(symbol));
    return found.length > 0 ? found : both;
  }

  declarations(old, now, maker, path) {
    const parametersOf = ({ declarations }) =>
      declarations
        .find((node) => node.typeParameters)
        ?.typeParameters.map((node) => this.checker.getTypeAtLocation(node));
    const [before, after] = [old, now].map((symbol) => this.checker.getDeclaredTypeOfSymbol(symbol));
    return [
      ...this.typeParameters(parametersOf(old), parametersOf(now), path),
      ...this.types(before, after, maker, path),
    ];
  }
}

/**
 * Gives a line for each break. Each of `modules` has a `name`, the symbols `old` and `now`, and the names of the
 * `values` that it exported. `makers` lists who makes a named type, "runtime" or "user", wherever it is found. Any
 * other type is made by whoever supplies it where it is used, and by both if nothing uses it.
 */
export function findBreaks(program, modules, makers) {
  const comparison = new Comparison(program, makers);
  const { checker } = comparison;
  const breaks = [];
  const types = [];
  for (const { name: module, old, now, values } of modules) {
    for (const exported of checker.getExportsOfModule(old)) {
      const { name } = exported;
      const found = checker.tryGetMemberInModuleExports(name, now);
      const [before, after] = [exported, found].map((symbol) => symbol && resolveAlias(checker, symbol));
      const isValue = values.includes(name);
      const isType = before.flags & SymbolFlags.Type;
      if (
        !after ||
        (isValue && !(after.flags & SymbolFlags.Value)) ||
        (isType && !(after.flags & SymbolFlags.Type))
      ) {
        breaks.push(`${name} is gone from ${module}`);
        continue;
      }
      if (isValue)
        breaks.push(
          ...comparison.types(
            checker.getTypeOfSymbol(before),
            checker.getTypeOfSymbol(after),
            "runtime",
            name,
          ),
        );
      // Users add members to some, such as Services.
      if (before.flags & SymbolFlags.Interface && after.flags & SymbolFlags.TypeAlias)
        breaks.push(`${name} is no longer an interface`);
      if (isType) types.push({ name, before, after });
    }
  }
  // Those with a known maker go first, to find out how they use the others.
  types.sort((a, b) => makers.has(b.name) - makers.has(a.name));
  for (const { name, before, after } of types) {
    for (const maker of makers.get(name) ?? comparison.makersOf(before))
      breaks.push(...comparison.declarations(before, after, maker, name));
  }
  return [...new Set(breaks)];
}
