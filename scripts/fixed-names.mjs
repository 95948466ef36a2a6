// Finds the names of properties that code outside one build may see, and which therefore must not be shortened.
import ts from 'typescript';

/** What these files export is known outside: to users, or to a worker of another build. */
const INTERFACES = /lib\/(\w+|threads\/protocol)\.ts$/;
/** These files may give the host a plain object, or take one from it, where no type shows that. */
const NEAR_HOST = /lib\/(node|web|codec\/(wasm|garbage)|pumps\/time|threads\/(platform|worker))/;

const isOwn = (node) => !node.getSourceFile().fileName.includes('node_modules');
const isForeign = (symbol) => symbol?.declarations?.some((node) => !isOwn(node));

function isHidden(node) {
  const isPrivate = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return isPrivate || ts.isInternalDeclaration(node);
}

/** Calls `onProperty` for each property that can be reached from some exports. It does not look into hidden ones. */
function forEachReachable(checker, exports, onProperty) {
  const seen = new Set();
  function visit(type) {
    if (seen.has(type)) return;
    seen.add(type);
    // Of a built-in type, such as a Promise or a Partial, only the type arguments can be the library's own.
    if (isForeign(type.symbol) || checker.isTupleType(type))
      return (type.aliasTypeArguments ?? checker.getTypeArguments(type)).forEach(visit);
    if (type.types) return type.types.forEach(visit);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      signature.parameters.map(checker.getTypeOfSymbol).forEach(visit);
      visit(signature.getReturnType());
    }
    for (const property of type.getProperties().filter((each) => !isForeign(each))) {
      const isVisible = !property.declarations?.some(isHidden);
      onProperty(property.name, isVisible);
      if (isVisible) visit(checker.getTypeOfSymbol(property));
    }
  }
  for (const exported of exports) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)].forEach(visit);
  }
}

/** Returns whether `node` uses or declares a property that the host, or one of its classes, may know by this name. */
function isKnownToHost(checker, node, name) {
  const { parent } = node;
  const isForeignIn = (type) => isForeign(type && checker.getNonNullableType(type).getProperty(name));
  if (ts.isPropertyAccessExpression(node)) return isForeign(checker.getSymbolAtLocation(node.name));
  if (ts.isBindingElement(node)) return isForeignIn(checker.getTypeAtLocation(parent));
  if (ts.isClassLike(parent)) return checker.getBaseTypes(checker.getTypeAtLocation(parent)).some(isForeignIn);
  if (ts.isObjectLiteralExpression(parent) && isForeignIn(checker.getContextualType(parent))) return true;
  return !ts.isParameter(node) && NEAR_HOST.test(node.getSourceFile().fileName);
}

/** Returns the name of the library's own class at the root of a class's hierarchy. */
function rootClassOf(checker, type) {
  const [base] = checker.getBaseTypes(type.target ?? type);
  return !base || isForeign(base.symbol) ? type.symbol.name : rootClassOf(checker, base);
}

/**
 * Reads lib/, and describes each property whose name may be shortened:
 * - `uses` counts where it occurs;
 * - `hierarchies` has the root of each hierarchy of classes that declares it;
 * - `isStructural` is set if an interface or a plain object declares it;
 * - `isOnPublicClass` is set if it is a hidden member of a class that users can extend.
 */
export function findInternalProperties() {
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile('tsconfig.json', {}, ts.sys);
  // The commands are built only for Node, with their names as they are.
  const program = ts.createProgram(
    fileNames.filter((name) => !name.includes('lib/commands/')),
    options,
  );
  const checker = program.getTypeChecker();
  const properties = new Map();
  const named = (name) => properties.get(name) ?? properties.set(name, { name, uses: 0, hierarchies: [] }).get(name);

  function visit(node) {
    ts.forEachChild(node, visit);
    // A string may be used as a key.
    if (ts.isStringLiteral(node)) named(node.text).isFixed = true;
    const name = (node.propertyName ?? node.name)?.text;
    const isParameterProperty = ts.isParameterPropertyDeclaration(node, node.parent);
    const isMember = ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElement(node);
    const isUse = ts.isPropertyAccessExpression(node) || ts.isBindingElement(node);
    if (!name || !(isParameterProperty || isMember || isUse)) return;
    const property = named(name);
    property.uses++;
    property.isFixed ||= isKnownToHost(checker, node, name);
    if (isUse) return;
    const owner = isParameterProperty ? node.parent.parent : node.parent;
    if (ts.isClassLike(owner)) property.hierarchies.push(rootClassOf(checker, checker.getTypeAtLocation(owner)));
    else property.isStructural = true;
  }

  for (const file of program.getSourceFiles().filter(isOwn)) {
    ts.forEachChild(file, visit);
    const exports = checker.getExportsOfModule(file.symbol);
    if (INTERFACES.test(file.fileName))
      forEachReachable(
        checker,
        exports,
        (name, isVisible) => (named(name)[isVisible ? 'isFixed' : 'isOnPublicClass'] = true),
      );
  }
  return [...properties.values()].filter((each) => !each.isFixed && (each.isStructural || each.hierarchies.length > 0));
}
