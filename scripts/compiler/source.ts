// Answers questions about the TypeScript source: what a name refers to, and what value a module's constant has.
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** Throws an error for code that cannot be translated. The message starts with the file and line. */
export function refuse(node: ts.Node, reason: string): never {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  const code = node.getText().split('\n')[0];
  throw new Error(`${relative('.', file.fileName)}:${line + 1}: ${reason}: ${code}`);
}

/** A module that has been run. `lookUp` returns the value of any name at its top level, exported or not. */
interface LoadedModule {
  readonly exports: object;
  lookUp(name: string): unknown;
}

/** The type-checked source files. */
export class Source {
  readonly checker: ts.TypeChecker;
  private readonly program: ts.Program;
  private readonly modules = new Map<string, LoadedModule>();

  /** `files` must include each subclass of any class whose methods are compiled. */
  constructor(files: readonly string[]) {
    const options = { strict: true, target: ts.ScriptTarget.ES2022, lib: ['lib.es2022.d.ts'], types: [] };
    this.program = ts.createProgram(files, { ...options, moduleResolution: ts.ModuleResolutionKind.Bundler });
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

  /** Returns all classes that are declared at the top level of a file. */
  classes(): ts.ClassDeclaration[] {
    const files = this.program.getSourceFiles().filter((file) => !file.isDeclarationFile);
    return files.flatMap((file) => file.statements.filter(ts.isClassDeclaration));
  }

  /** Returns the value of a module's constant, by running that module. So a table may be computed by any code. */
  valueOf(declaration: ts.Declaration): unknown {
    return this.load(declaration.getSourceFile().fileName).lookUp(ts.getNameOfDeclaration(declaration)!.getText());
  }

  private followImports(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  private load(fileName: string): LoadedModule {
    const path = resolve(fileName);
    let module = this.modules.get(path);
    if (module) return module;
    const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
    const { outputText } = ts.transpileModule(this.program.getSourceFile(path)!.text, {
      compilerOptions: { ...compilerOptions, useDefineForClassFields: false },
    });
    // CommonJS keeps an exported constant only as a property of `exports`, and has no variable for it.
    const lookUp = `(name) => { try { return eval(name); } catch { return exports[name]; } }`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Running the module is the purpose.
    const run = new Function('exports', 'require', `${outputText}\nreturn ${lookUp};`) as (
      exports: object,
      require: (name: string) => object,
    ) => LoadedModule['lookUp'];
    const exports = {};
    const require = (name: string) => this.load(resolve(dirname(path), name.replace(/\.js$/, '.ts'))).exports;
    this.modules.set(path, (module = { exports, lookUp: run(exports, require) }));
    return module;
  }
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
