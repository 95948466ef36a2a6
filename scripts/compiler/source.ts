// Answers questions about the TypeScript source: what a name refers to, and what value a module's constant has.
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** Returns the file and line at which a node starts. */
export function locationOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${relative('.', file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

/** Throws an error for code that cannot be translated. The message starts with the file and line. */
export function refuse(node: ts.Node, reason: string): never {
  throw new Error(`${locationOf(node)}: ${reason}: ${node.getText().split('\n')[0]}`);
}

/** An import of `name.js` gets `name.kernel.ts` if there is one: a form of that module for WebAssembly. */
const MODULE_SUFFIXES = ['.kernel', ''];

/** A module that has been run. `lookUp` returns the value of a name at its top level that is not exported. */
interface LoadedModule {
  readonly exports: Record<string, unknown>;
  lookUp?: (name: string) => unknown;
}

/** The type-checked source files. */
export class Source {
  readonly checker: ts.TypeChecker;
  private readonly program: ts.Program;
  private readonly modules = new Map<string, LoadedModule>();
  private allClasses?: ts.ClassLikeDeclaration[];

  /** `files` must include each subclass of any class whose methods are compiled. */
  constructor(files: readonly string[]) {
    const options = { strict: true, target: ts.ScriptTarget.ES2022, lib: ['lib.es2022.d.ts'], types: [] };
    const resolution = { moduleResolution: ts.ModuleResolutionKind.Bundler, moduleSuffixes: MODULE_SUFFIXES };
    this.program = ts.createProgram(files, { ...options, ...resolution });
    this.checker = this.program.getTypeChecker();
  }

  /** Returns the declaration of each name that a file exports. */
  exportsOf(fileName: string): [name: string, declaration: ts.Declaration][] {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(fileName)!)!;
    return this.checker.getExportsOfModule(module).flatMap((symbol) => {
      const declaration = this.followImports(symbol).valueDeclaration;
      return declaration ? [[symbol.name, declaration]] : [];
    });
  }

  /** Returns the declaration that a name or a property access refers to. */
  declarationOf(node: ts.Node): ts.Declaration {
    const symbol = this.checker.getSymbolAtLocation(node);
    return (symbol && this.followImports(symbol).valueDeclaration) ?? refuse(node, 'this name has no declaration');
  }

  /** Refuses `node` if TypeScript finds an error in it. The translation relies on that, as for unassigned variables. */
  checkTypes(node: ts.Node): void {
    const file = node.getSourceFile();
    const errors = [...this.program.getSyntacticDiagnostics(file), ...this.program.getSemanticDiagnostics(file)];
    const error = errors.find(({ start = -1 }) => start >= node.pos && start < node.end);
    if (!error) return;
    const innermost = (parent: ts.Node): ts.Node =>
      parent.forEachChild((child) => (error.start! < child.end ? innermost(child) : undefined)) ?? parent;
    refuse(innermost(node), ts.flattenDiagnosticMessageText(error.messageText, ' '));
  }

  /** Returns all classes, wherever they are declared, since any of them may override a method. */
  classes(): ts.ClassLikeDeclaration[] {
    if (this.allClasses) return this.allClasses;
    const classes: ts.ClassLikeDeclaration[] = [];
    const visit = (node: ts.Node): void => {
      if (ts.isClassLike(node)) classes.push(node);
      node.forEachChild(visit);
    };
    for (const file of this.program.getSourceFiles()) if (!file.isDeclarationFile) visit(file);
    return (this.allClasses = classes);
  }

  /** Returns the value of a module's constant, by running that module. So a table may be computed by any code. */
  valueOf(declaration: ts.Declaration): unknown {
    const name = ts.getNameOfDeclaration(declaration)!.getText();
    try {
      const { exports, lookUp } = this.load(declaration.getSourceFile().fileName);
      // CommonJS keeps an exported constant only as a property of `exports`, and has no variable for it.
      return hasModifier(declaration, ts.ModifierFlags.Export) ? exports[name] : lookUp!(name);
    } catch (error) {
      // A module that has run only in part must not be used later.
      this.modules.clear();
      return refuse(declaration, `running the module does not give this value (${String(error)})`);
    }
  }

  private followImports(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  private load(fileName: string): LoadedModule {
    const path = resolve(fileName);
    let module = this.modules.get(path);
    if (module) return module;
    const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
    const file = this.program.getSourceFile(path);
    if (!file) throw new Error(`${relative('.', path)} is not a source file`);
    const { outputText } = ts.transpileModule(file.text, {
      compilerOptions: { ...compilerOptions, useDefineForClassFields: false },
    });
    // A named parameter would hide the module's constant of that name.
    const lookUp = 'function () { return eval(arguments[0]); }';
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Running the module is the purpose.
    const run = new Function('exports', 'require', `${outputText}\nreturn ${lookUp};`) as (
      exports: object,
      require: (name: string) => object,
    ) => (name: string) => unknown;
    const require = (name: string) => {
      const paths = MODULE_SUFFIXES.map((suffix) => resolve(dirname(path), name.replace(/\.js$/, `${suffix}.ts`)));
      return this.load(paths.find((candidate) => this.program.getSourceFile(candidate)) ?? paths[1]).exports;
    };
    // Modules may import each other, so this one must be known before it runs.
    this.modules.set(path, (module = { exports: {} }));
    module.lookUp = run(module.exports, require);
    return module;
  }
}

export function hasModifier(declaration: ts.Declaration, flag: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(declaration) & flag) !== 0;
}

export function hasTag(declaration: ts.Declaration, tag: 'intrinsic' | 'noinline'): boolean {
  return ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === tag);
}

/** Returns whether a declaration is that of a variable at the top level of a module. */
export function isModuleVariable(declaration: ts.Node): boolean {
  const statement = ts.findAncestor(declaration, (node) => ts.isStatement(node) || ts.isFunctionLike(node));
  return !!statement && ts.isVariableStatement(statement) && ts.isSourceFile(statement.parent);
}

/** Returns an expression without its parentheses and type assertions, which generate no code. */
export function unwrap(node: ts.Expression): ts.Expression {
  const isWrapper = ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAsExpression(node);
  return isWrapper ? unwrap(node.expression) : node;
}
